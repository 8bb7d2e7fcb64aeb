using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Gpu;
using SweepEngine.Tests.Kernels;

namespace SweepEngine.Tests.Symbolic;

public class SharedArrayTests
{
    private static readonly double[] Indices = [0, 1, 2, 3, -1, 1e300, double.NaN, double.NegativeInfinity, 1];
    private static readonly double[] Elements = [10, 20, 30, 30, 10, 30, 10, 10, 20];

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void AnIndexIsHeldWithinTheArrayAtEachVectorWidth(int bits) =>
        Assert.Equal(Elements, Cpu.Run(Reading(10, 20, 30), [Indices], (VectorWidth)bits)[0]);

    [Fact]
    public void SoItIsOnADevice()
    {
        using var backend = TestDevices.Open("ilgpu-cpu");
        Assert.Equal(Elements, backend.Run(Reading(10, 20, 30), Indices)[0]);
    }

    [Fact]
    public void OtherContentsNeedNoOtherKernel() =>
        Assert.Equal(DeviceProgram.Of(Reading(1, 2)).Fingerprint, DeviceProgram.Of(Reading(5, 6, 7)).Fingerprint);

    [Theory]
    [InlineData("even")]
    [InlineData("gaps")]
    [InlineData("logarithmic")]
    public void ARankCountsTheKnotsOnThemAndJustBesideThem(string grid)
    {
        var knots = Enumerable.Range(0, 300).Select(i => grid switch
        {
            "even" => 1970 + i / 365.0,
            "gaps" => 0.1 * (i + i / 7 * 2) - 3,
            _ => Math.Pow(1.2, i - 100),
        }).ToArray();
        double[] places =
        [
            .. knots, .. knots.Select(Math.BitDecrement), .. knots.Select(Math.BitIncrement),
            double.NaN, double.NegativeInfinity, double.PositiveInfinity,
        ];
        var builder = new PassBuilder("rank");
        var x = builder.Input();
        var rank = new SharedArray(knots).Rank(x);
        var interpreter = new Interpreter([x], [rank]);

        var expected = Array.ConvertAll(places, place => (double)knots.Count(knot => knot <= place));
        Assert.Equal(expected, Cpu.Run(builder.Map([rank]), [places])[0]);
        Assert.Equal(expected, places.Select(place => interpreter.Evaluate(place)[0]));
    }

    private static Pass Reading(params double[] values)
    {
        var builder = new PassBuilder("lookup");
        return builder.Map([new SharedArray(values)[builder.Input()]]);
    }
}
