using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Functions from <c>[tables]</c> inside the rates, against closed forms.</summary>
public class MeasuredCurveTests
{
    public static TheoryData<string> Methods => ["auto", "dopri5", "rodas5"];

    /// <summary>
    /// A cubic over a unit interval integrates to the mean of its end values, plus a twelfth of its first slope less
    /// its last. Here the only slope that is not 0 is at x = 2: the harmonic mean of the secants 1 and 3, which is 1.5.
    /// </summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void ACurveOfTimeIntegratesAsItsCubicsDoAndIsHeldBeyondItsEnd(string method)
    {
        var run = new Computed(Study(
            "trajectory", Typed("A' = g(t)"), "tables.g = { x = [0, 1, 2, 3, 4, 5], y = [1, 1, 2, 5, 3, 3] }",
            "initial.A = 0", "time = { end = 7, samples = [1, 2, 3, 5, 7] }", $"solver.method = '{method}'"));
        double[] integrals = [1, 2.5 - 1.5 / 12, 6, 13, 19];
        Assert.Equal(integrals, run["samples"].Select(row => row["A_t"]), (a, b) => Math.Abs(a - b) < 1e-8);
    }

    /// <summary>
    /// Rows on a straight line give that line, so N = e^t - 1 until it reaches the last row at t = ln 3. From there its
    /// rate stays 3.
    /// </summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void ACurveOfAStateIsFollowedToItsLastRowAndBeyond(string method)
    {
        var run = new Computed(Study(
            "trajectory", Typed("N' = g(N)"), "tables.g = { x = [0, 0.5, 2], y = [1, 1.5, 3] }", "initial.N = 0",
            "time = { end = 3, samples = [1] }", $"solver.method = '{method}'"));
        run["samples"][0].AssertClose("N_t", Math.E - 1, 1e-8);
        run.Only.AssertClose("N_final", 2 + 3 * (3 - Math.Log(3)), 1e-8);
    }

    [Fact]
    public void OneRowThatStandsOutOfALongSeriesIsNotSteppedOver()
    {
        var study = Study(
            "trajectory", Typed("A' = g(t)"), "tables.g = { x = [0, 616, 617, 618, 1000], y = [0, 0, 1, 0, 0] }",
            "initial.A = 0", "time.end = 1000");
        new Computed(study).Only.AssertClose("A_final", 1, 1e-8);
    }

    /// <summary>
    /// Between two level stretches the curve is 3 s^2 - 2 s^3, which is 1/2 with a slope of 3/2 at s = 1/2.
    /// </summary>
    [Fact]
    public void AnEquilibriumOnACurveHasItsSlope()
    {
        var point = new Computed(Study(
            "equilibrium", Typed("N' = 0.5 - g(N)"), "tables.g = { x = [0, 1, 2, 3], y = [0, 0, 1, 1] }",
            "initial.N = 1.2")).Only;
        point.AssertClose("N_eq", 1.5, 1e-13);
        point.AssertClose("eig_re", -1.5, 1e-13);
    }
}
