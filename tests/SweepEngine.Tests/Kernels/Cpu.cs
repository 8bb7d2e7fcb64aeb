using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Tests.Gpu;

namespace SweepEngine.Tests.Kernels;

internal static class Cpu
{
    /// <summary>Runs the pass both interpreted and compiled, and checks that the two agree.</summary>
    public static double[][] Run(Pass pass, double[][] inputs, VectorWidth? width = null)
    {
        var interpreted = Run(pass, inputs, width, Tiers.Interpreted);
        var compiled = Run(pass, inputs, width, Tiers.Compiled);
        Assert.True(compiled.SelectMany(Bits).SequenceEqual(interpreted.SelectMany(Bits)), "The tiers differ.");
        return compiled;
    }

    private static IEnumerable<long> Bits(double[] column) =>
        column.Select(value => BitConverter.DoubleToInt64Bits(double.IsNaN(value) ? double.NaN : value));

    private static double[][] Run(Pass pass, double[][] inputs, VectorWidth? width, Tiers tiers)
    {
        using var backend = new CpuBackend(1, width, tiers);
        using var runner = backend.CreateRunner(0, default);
        return runner.Run(pass, inputs);
    }
}
