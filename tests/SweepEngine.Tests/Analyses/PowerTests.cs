using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class PowerTests
{
    /// <summary>
    /// N^-h follows a linear equation. The smallest start would underflow if it were raised to h by itself.
    /// </summary>
    [Theory]
    [InlineData("dop853")]
    [InlineData("taylor")]
    public void PowersOfALogarithmicStateFollowTheThetaLogisticCurve(string method)
    {
        var points = new Computed(Study(
            "trajectory", Typed("N' = N * (1 - (N / 2)^h)"), "parameters.h = [0.4, 1, 2, 3, 12]",
            "initial.N = [0, 1e-30, 0.5, 3]", "time.end = 70", $"solver.method = '{method}'")).Points;
        Assert.Equal(20, points.Count);
        Assert.All(points, point =>
        {
            var h = point["h"];
            var fading = Math.Exp(-h * (70 + Math.Log(point["N"] / 2))) - Math.Exp(-70 * h);
            point.AssertClose("N_final", 2 * Math.Pow(1 + fading, -1 / h), 1e-7);
        });
    }

    [Fact]
    public void AnOddPowerOfANegativeLogarithmicStateKeepsItsSign()
    {
        var study = Study("trajectory", Typed("x' = x * x^h"), "parameters.h = 3", "initial.x = -1", "time.end = 5");
        new Computed(study).Only.AssertClose("x_final", -1 / Math.Cbrt(16), 1e-8);
    }
}
