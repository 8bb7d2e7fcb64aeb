using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;

namespace SweepEngine.Kernels.Backends;

/// <summary>The back ends by name. No ILGPU type appears here, so that a run on the CPU never loads it.</summary>
internal static class BackendCatalog
{
    public const string Auto = "auto";
    public const string Cpu = "cpu";
    public const string Cuda = "cuda";
    public const string OpenCL = "opencl";
    public const string IlgpuCpu = "ilgpu-cpu";

    private const string WidthVariable = "SWEEP_VECTOR_BITS";

    public static IReadOnlyList<string> Names { get; } = [Auto, Cpu, Cuda, OpenCL, IlgpuCpu];

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="threads">For the back ends that run on the processor.</param>
    /// <param name="notify">Told why <c>auto</c> passed over a card, or later gave one up.</param>
    /// <exception cref="DeviceException">The named back end cannot be used.</exception>
    public static IBackend Open(string name, int threads, Action<string>? notify = null) => name switch
    {
        Auto => OpenAuto(OpenCpu(threads), notify),
        Cpu => OpenCpu(threads),
        Cuda or OpenCL or IlgpuCpu => DeviceChoice.OpenBest(name, threads),
        _ => throw new ArgumentException($"There is no back end named '{name}'.", nameof(name)),
    };

    private static IBackend OpenAuto(CpuBackend cpu, Action<string>? notify)
    {
        foreach (var name in (string[])[Cuda, OpenCL])
        {
            if (Drivers.MayHaveCard(name) && DeviceChoice.OpenCards(name, notify) is { } cards)
            {
                return new FallbackBackend(cards, cpu, notify);
            }
        }

        return cpu;
    }

    private static CpuBackend OpenCpu(int threads) => new(threads, Environment.GetEnvironmentVariable(WidthVariable) switch
    {
        null or "" => null,
        "128" => VectorWidth.Bits128,
        "256" => VectorWidth.Bits256,
        "512" => VectorWidth.Bits512,
        var other => throw new DeviceException($"{WidthVariable} is '{other}'. Set it to 128, 256 or 512, or unset it."),
    });
}
