using ILGPU.Runtime;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

/// <summary>The ILGPU devices that tests run on: PoCL, where it is installed, and ILGPU's CPU accelerator.</summary>
internal static class TestDevices
{
    public static bool MayIncludeACard => Drivers.MayHaveCard(BackendCatalog.Cuda) || Drivers.MayHaveCard(BackendCatalog.OpenCL);

    public static Device Find(string backend)
    {
        var found = DeviceSearch.Find(backend, 2).FirstOrDefault(device => device.Problem is null);
        Requires.That(found is not null, "an OpenCL driver, such as PoCL");
        return found!.Device;
    }

    public static void RequireOpenCL() => Find(BackendCatalog.OpenCL);

    public static GpuBackend Open(string backend, GpuLimits? limits = null) => new(Find(backend), new CpuBackend(1), limits);

    /// <summary>Also takes "ptx", for the interpreter.</summary>
    public static IBackend OpenAny(string backend) => backend == "ptx" ? new PtxBackend() : Open(backend);

    /// <summary>The outputs of a pass on every row of its inputs.</summary>
    public static double[][] Run(this IBackend backend, Pass pass, params double[][] inputs)
    {
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        double[][] outputs = [.. pass.Outputs.Select(_ => new double[inputs[0].Length])];
        runner.Run(pass, [.. inputs.Select(column => (Feed)column)], outputs, Rows.First(inputs[0].Length));
        return outputs;
    }
}
