using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class WholeNumberTests
{
    /// <summary>The last two rest at 0 and at 2.5, where their slope is 1/2.</summary>
    [Theory]
    [InlineData("N(t+1) = N + floor(2.3*N*(1 - N/100))", double.NaN)]
    [InlineData("N(t+1) = floor(20*N*exp(-N/50) + 0.5)", double.NaN)]
    [InlineData("N(t+1) = mod(N/2, 10)", -0.6931471805599453)]
    [InlineData("N(t+1) = N/2 + 0.25 + floor(N/100 + 1)", -0.6931471805599453)]
    public void AMapInWholeNumbersHasNoExponent(string map, double exponent)
    {
        var point = new Computed(Study("attractor", Typed(map), "initial.N = 7")).Only;
        Assert.NotEqual("undecided", point.Text("regime"));
        Assert.Equal(exponent, point["lyapunov"], 6);
    }
}
