using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Tests.Kernels;

internal static class Cpu
{
    public static double[][] Run(Pass pass, double[][] inputs, VectorWidth? width = null)
    {
        using var backend = new CpuBackend(1, width);
        using var runner = backend.CreateRunner(0, default);
        var outputs = pass.Outputs.Select(_ => new double[inputs[0].Length]).ToArray();
        runner.Run(pass, [.. inputs.Select(column => (Feed)column)], outputs, Rows.First(inputs[0].Length));
        return outputs;
    }
}
