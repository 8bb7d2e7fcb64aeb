using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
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
        using var backend = new CpuBackend(1, (VectorWidth)bits, Tiers.Compiled);
        Check(backend, 200_000);
    }

    [Fact]
    public void FixedArgumentsFoldRightlyInSinglePrecision()
    {
        var builder = new PassBuilder("fixed", Precision.Single);
        var x = builder.Input();
        var a = Sym.Known(1.2);
        var pass = builder.Map([SymMath.Pow(x, a), SymMath.Pow(a, x), x * SymMath.Exp(a), x * SymMath.Sin(a)]);
        using var backend = new CpuBackend(1);

        double[] expected = [Math.Pow(30, 1.2), Math.Pow(1.2, 30), 30 * Math.Exp(1.2), 30 * Math.Sin(1.2)];
        var results = backend.Run(pass, [30]);
        Assert.All(expected.Zip(results), pair => Assert.Equal(1, pair.Second[0] / pair.First, 3e-7));
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-7)]
    [InlineData(1e-10)]
    [InlineData(1e-12)]
    public void ABoundedExponentialKeepsToTheToleranceOfItsPassAndUsesIt(double tolerance)
    {
        var builder = new PassBuilder("rough") { Tolerance = tolerance };
        var pass = builder.Map([SymMath.BoundedExp(builder.Input())]);
        double[] arguments = [0, .. Enumerable.Range(0, 5000).Select(i => -600 + 0.26 * i)];
        using var backend = new CpuBackend(1);
        var results = backend.Run(pass, arguments)[0];
        Assert.Equal(1, results[0]);
        var worst = arguments.Zip(results, (x, y) => Math.Abs(y / Math.Exp(x) - 1)).Max();
        Assert.InRange(worst, tolerance / 200, tolerance);
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("ilgpu-cpu")]
    [InlineData("ptx")]
    public void FunctionsAreAccurateThroughIlgpu(string name)
    {
        using var backend = TestDevices.OpenAny(name);
        Check(backend, name == "opencl" ? 200_000 : 2000);
    }

    private static void Check(IBackend backend, int count)
    {
        Check(backend, count, Precision.Double);
        Check(backend, count, Precision.Single);
    }

    private static void Check(IBackend backend, int count, Precision precision)
    {
        var builder = new PassBuilder("functions", precision);
        var inputs = builder.Inputs(2);
        var pass = builder.Map(FunctionCases.All.Select(op => FunctionCases.Apply(op, inputs[0], inputs[1])));
        var (x, y) = FunctionCases.Arguments(count, precision.IsSingle);
        foreach (var (function, results) in FunctionCases.All.Zip(backend.Run(pass, x, y)))
        {
            FunctionCases.Check(function, x, y, results, precision.IsSingle);
        }
    }
}
