namespace SweepEngine.Kernels.Backends;

/// <summary>What <c>--backend</c> takes.</summary>
internal static class BackendCatalog
{
    public const string Auto = "auto";
    public const string Cpu = "cpu";
    public const string Cuda = "cuda";
    public const string OpenCL = "opencl";
    public const string IlgpuCpu = "ilgpu-cpu";

    public static IReadOnlyList<string> Names { get; } = [Auto, Cpu, Cuda, OpenCL, IlgpuCpu];
}
