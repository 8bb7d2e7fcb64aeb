using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using static SweepEngine.Kernels.Backends.BackendCatalog;

namespace SweepEngine.Kernels.Choice;

/// <summary>Opens back ends by name. No ILGPU type appears here, so that a run on the CPU never loads it.</summary>
internal static class BackendSets
{
    private const string WidthVariable = "SWEEP_VECTOR_BITS";

    /// <summary>The first back end of a name's backends.</summary>
    /// <exception cref="DeviceException">The named back end cannot be used.</exception>
    public static IBackend Open(string name, int threads) => Choose(name, threads).First;

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="threads">For the back ends that run on the processor.</param>
    /// <param name="notify">Told why a card is passed over.</param>
    /// <exception cref="DeviceException">The named back end cannot be used.</exception>
    public static BackendSet Choose(string name, int threads, Action<string>? notify = null)
    {
        var cpu = OpenCpu(threads);
        return name switch
        {
            Auto => new(cpu, () =>
                Drivers.MayHaveCard(Cuda) || Drivers.MayHaveCard(OpenCL) ? DeviceChoice.Cards(cpu, notify) : []),
            BackendCatalog.Cpu => new(cpu),
            Cuda or OpenCL or IlgpuCpu => DeviceChoice.Best(name, cpu, notify),
            _ => throw new ArgumentException($"There is no back end named '{name}'.", nameof(name)),
        };
    }

    private static CpuBackend OpenCpu(int threads) => new(threads, ForcedWidth());

    private static VectorWidth? ForcedWidth() => Environment.GetEnvironmentVariable(WidthVariable) switch
    {
        null or "" => null,
        "128" => VectorWidth.Bits128,
        "256" => VectorWidth.Bits256,
        "512" => VectorWidth.Bits512,
        var other =>
            throw new DeviceException($"{WidthVariable} is '{other}'. Set it to 128, 256 or 512, or unset it."),
    };
}
