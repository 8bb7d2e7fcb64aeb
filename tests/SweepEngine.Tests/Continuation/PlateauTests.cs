using SweepEngine.Tests.Ecology;
using static SweepEngine.Tests.Continuation.Diagrams;

namespace SweepEngine.Tests.Continuation;

public class PlateauTests
{
    [Fact]
    public void NoIsoclineCrossesARegionOfOneForcedPeriod()
    {
        using var run = Run(
            "x' = x*(r*(1 + eps*sin(pi*t)) - x)",
            "x = 0.5",
            $"eps = {Range(0.45, 0.75, 5)}, r = {Range(0.7, 1.25, 5)}",
            "contours = { period = [2], x_mean = [1] }",
            "attractor");
        Assert.All(run.Rows(), row => Assert.Equal(2, row["period"]));
        Assert.Empty(run.Curves("quantity = 'period'"));
        Assert.All(Assert.Single(run.Curves("quantity = 'x_mean'")), row => Assert.Equal(1, row["r"], 1e-5));
    }
}
