using ILGPU.Runtime;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

/// <summary>The ILGPU devices that tests run on: PoCL, where it is installed, and ILGPU's CPU accelerator.</summary>
internal static class TestDevices
{
    public static bool MayIncludeACard =>
        Drivers.MayHaveCard(BackendCatalog.Cuda) || Drivers.MayHaveCard(BackendCatalog.OpenCL);

    public static Device Find(string backend)
    {
        var found = DeviceSearch.Find(backend, 2).FirstOrDefault(device => device.Problem is null);
        Requires.That(found is not null, "an OpenCL driver, such as PoCL");
        return found!.Device;
    }

    public static void RequireOpenCL() => Find(BackendCatalog.OpenCL);

    public static GpuBackend Open(string backend, GpuLimits? limits = null) =>
        new(Find(backend), new CpuBackend(1), limits);

    /// <summary>Also takes "ptx", for the interpreter.</summary>
    public static IBackend OpenAny(string backend) => backend == "ptx" ? new PtxBackend() : Open(backend);

    /// <summary>The outputs of a pass on every row of its inputs.</summary>
    public static double[][] Run(this IBackend backend, Pass pass, params double[][] inputs)
    {
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        return runner.Run(pass, inputs);
    }

    public static double[][] Run(this IPassRunner runner, Pass pass, params double[][] inputs)
    {
        using var sheet = new Sheet(runner, inputs[0].Length, inputs);
        var outputs = Field.Many(pass.Outputs.Length);
        sheet.All.Run(pass, sheet.Point, outputs);
        return Array.ConvertAll(sheet.All.Download(outputs), column => column[..sheet.Count]);
    }

    /// <summary>The first column, after the pass has replaced it in the rows whose flag is set.</summary>
    public static double[] RunInPlace(this IPassRunner runner, Pass pass, double[] flags, params double[][] inputs)
    {
        using var sheet = new Sheet(runner, flags.Length, [.. inputs, flags]);
        sheet.All.Where(sheet.Point[^1]).Run(pass, sheet.Point.AsSpan(..^1), sheet.Point.AsSpan(..1));
        return sheet.All.Download(sheet.Point[0])[0][..sheet.Count];
    }
}
