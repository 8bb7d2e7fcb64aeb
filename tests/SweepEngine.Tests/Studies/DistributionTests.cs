using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SweepEngine.Planning;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class DistributionTests
{
    private const string Drawn = """
        analysis = 'evaluate'
        equations = 'y = a*sum(i, B[i])'
        indices.i = 2
        arrays.B = { distribution = 'normal', mean = -1, sd = 3 }
        parameters.a = { distribution = 'lognormal', mean = 'log(2)', sd = 0.5 }

        """;

    [Theory]
    [InlineData(0)]
    [InlineData(1e-13)]
    [InlineData(1e-9)]
    [InlineData(0.01)]
    [InlineData(0.08)]
    [InlineData(0.4)]
    public void QuantilesAgreeWithMathNetInBothTails(double tail)
    {
        // Shares are multiples of this step, and each stands for the middle of its own.
        var step = Math.ScaleB(1, -53);
        var share = Math.Floor(tail / step) * step;
        var normal = new NormalDistribution("x", 0, 1, Logarithmic: false);

        Assert.Equal(Normal.InvCDF(0, 1, share + step / 2), normal.At(share), 1e-13);
        Assert.Equal(-normal.At(share), normal.At(1 - step - share));
        Assert.InRange(normal.At(share), normal.Bounds.Min, normal.Bounds.Max);
    }

    [Theory]
    [InlineData("random", 0.03)]
    [InlineData("sobol", 0.002)]
    public void DrawsHaveTheirMomentsAndDoNotDependOnTheirBatch(string method, double tolerance)
    {
        var study = Parse(Drawn + $"sampling = {{ method = '{method}', count = 16384, seed = 5 }}");
        var logarithms = Array.ConvertAll(study.Column("a"), Math.Log);

        Assert.Empty(study.Warnings);
        Assert.Equal(Math.Log(2), logarithms.Mean(), 0.5 * tolerance);
        Assert.Equal(0.5, logarithms.StandardDeviation(), 0.5 * tolerance);
        Assert.Equal(-1, study.Column("B_2").Mean(), 3 * tolerance);
        Assert.Equal(3, study.Column("B_2").StandardDeviation(), 3 * tolerance);
        Assert.Equal(0, Correlation.Pearson(study.Column("B_1"), study.Column("B_2")), tolerance);
        Assert.Equal(
            study.Plan.Varied.Select(name => study.Column(name)[777]),
            study.Plan.Batch(777, 1).Columns.Select(column => column[0]));
    }

    [Theory]
    [InlineData("mean = -1, sd = 3", "mean = -1, sd = 0", "'sd' must be greater than 0")]
    [InlineData("'normal'", "'norm'", "Did you mean 'normal'?")]
    [InlineData("'log(2)'", "1000", "those of the natural logarithm")]
    [InlineData("sampling.count = 4", "", "needs a [sampling] section")]
    public void MistakesAreExplained(string right, string wrong, string message) =>
        Assert.Contains(message, Refusal((Drawn + "sampling.count = 4").Replace(right, wrong)));
}
