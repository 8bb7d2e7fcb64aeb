using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Tests.Gpu;

namespace SweepEngine.Tests.Functions;

public class CompiledFunctionTests
{
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void FunctionsAreAccurateAtEachVectorWidth(int bits)
    {
        using var backend = new CpuBackend(1, (VectorWidth)bits);
        Check(backend, 200_000);
    }

    [SkippableTheory]
    [InlineData("opencl")]
    [InlineData("ilgpu-cpu")]
    public void FunctionsAreAccurateThroughIlgpu(string name)
    {
        using var backend = TestDevices.Open(name);
        Check(backend, name == "opencl" ? 200_000 : 2000);
    }

    private static void Check(IBackend backend, int count)
    {
        var builder = new PassBuilder("functions");
        var inputs = builder.Inputs(2);
        var pass = builder.Map(FunctionCases.All.Select(function => FunctionCases.Apply(function, inputs[0], inputs[1])));
        var (x, y) = FunctionCases.Arguments(count);
        foreach (var (function, results) in FunctionCases.All.Zip(backend.Run(pass, x, y)))
        {
            FunctionCases.Check(function, x, y, results);
        }
    }
}
