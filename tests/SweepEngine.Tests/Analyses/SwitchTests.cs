using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class SwitchTests
{
    private static readonly string ThresholdHarvest = Typed("taken = if(N > 0.6, h*N, 0)", "N' = N*(1 - N) - taken");

    private static Computed Solve(string model, params string[] settings) => new(Study("trajectory", model, settings));

    [Theory]
    [InlineData("auto")]
    [InlineData("dopri5")]
    [InlineData("rodas5")]
    public void ADailyDoseOnAClockStateIsNotSteppedOver(string method)
    {
        var model = Typed("s' = 1", "A' = -0.01*A + 100*(mod(s, 24) > 23)");
        var point = Solve(model, "initial = { s = 0, A = 0 }", "time.end = 240", $"solver.method = '{method}'").Only;
        var oneDose = 1e4 * (1 - Math.Exp(-0.01));
        point.AssertClose("A_final", oneDose * (1 - Math.Exp(-2.4)) / (1 - Math.Exp(-0.24)), 1e-8);
    }

    /// <summary>N = e^(-t/100) is a straight line in its logarithm, so nothing else shortens a step.</summary>
    [Theory]
    [InlineData("if(N > 0.5 & N < 0.5001, N, 0)", 0.01)]
    [InlineData("N*heav(5e-5 - abs(N - 0.5))", 0.01)]
    [InlineData("N*max(0, 1 - 1e4*abs(N - 0.5))", 0.01)]
    [InlineData("N*if((N - 0.5)^2 < 1e-8, 1, 0)", 0.02)]
    [InlineData("N*sqrt(max(0, 1 - 1e4*(N - 0.5)^2))", Math.PI / 2)]
    [InlineData("N*(floor(1000*N) == 617)", 0.1)]
    [InlineData("if(sin(s) > 0.9999, 1, 0)", 4.525521)]
    [InlineData("exp(-(s - 617)^2)/sqrt(pi)", 1)]
    [InlineData("3.5*s^2.5/1003^3.5", 1)]
    [InlineData("10*(s/1003)^9/1003", 1)]
    public void NoPulseIsSteppedOver(string inflow, double total)
    {
        var model = Typed("N' = -0.01*N", "s' = 1", $"A' = {inflow}");
        Solve(model, "initial = { N = 1, s = 0, A = 0 }", "time.end = 1003").Only.AssertClose("A_final", total, 1e-6);
    }

    [Fact]
    public void AThresholdThatIsOnlyGrazedCountsOnEveryTurn() => Assert.All(
        Solve(
            Typed("x' = y", "y' = -x", "A' = if(x > top, 1, 0)"), "parameters.top = [0, 0.9, 0.9999, 0.999999, 1.001]",
            "initial = { x = 0, y = 1, A = 0 }", "time.end = 62", "solver.rtol = 1e-12").Points,
        point => point.AssertClose("A_final", 20 * Math.Acos(Math.Min(point["top"], 1)), 1e-5));

    [Fact]
    public void AnOrbitRestsOnAThresholdAndItsYieldIsWhatHoldsItThere() => Assert.All(
        Solve(
            ThresholdHarvest, "observe = ['taken']", "parameters.h = [0.2, 0.41, 0.8, 100]",
            "initial.N = [0.1, 0.6, 2]",
            "time = { end = 1000, window = [500, 1000] }", "solver.max_steps = 2000").Points,
        point =>
        {
            var rest = Math.Max(0.6, 1 - point["h"]);
            point.AssertClose("N_final", rest, 1e-8);
            point.AssertClose("taken_mean", rest * (1 - rest), 1e-8);
            point.AssertClose("taken_final", rest * (1 - rest), 1e-8);
        });

    [Theory]
    [InlineData("auto")]
    [InlineData("rodas5")]
    public void AnOrbitSlidesUntilOneSideLetsItGo(string method)
    {
        var run = Solve(
            Typed("x' = t/5 - sign(x)"), "initial.x = 1", "time = { end = 8, samples = [1, 2, 4.9, 6, 8] }",
            $"solver.method = '{method}'");
        static double Exact(double t) => t < 1.1 ? 1 - t + t * t / 10 : Math.Pow(Math.Max(t - 5, 0), 2) / 10;
        Assert.All(run["samples"], row => row.AssertClose("x_t", Exact(row["t"]), 1e-8, 1e-12));
    }

    [Fact]
    public void AnOrbitSlidesRoundACurvedThreshold()
    {
        var point = Solve(Typed("pull = if(x^2 + y^2 > 1, -3, 1)", "x' = pull*x - y", "y' = pull*y + x"),
            "initial = { x = 0.1, y = 0 }", "time.end = 100", "solver.max_steps = 3000").Only;
        point.AssertClose("x_final", Math.Cos(100), 1e-6);
        point.AssertClose("y_final", Math.Sin(100), 1e-6);
    }

    [Fact]
    public void TwoThresholdsThatActOnEachOtherHoldAnOrbitTogether()
    {
        // At rest, u + v/2 = 1 and u/4 + v = 1.
        var point = Solve(Typed("u = 2*heav(x - 1)", "v = 3*heav(y - 2)", "x' = 1 - u - v/2", "y' = 1 - u/4 - v"),
            "observe = ['u', 'v']", "initial = { x = 0, y = 0 }", "time.end = 50", "solver.max_steps = 500").Only;
        point.AssertClose("x_final", 1, 1e-9);
        point.AssertClose("y_final", 2, 1e-9);
        point.AssertClose("u_final", 4 / 7.0, 1e-9);
        point.AssertClose("v_final", 6 / 7.0, 1e-9);
    }

    [Theory]
    [InlineData("-sqrt(h)", 0.25)]
    [InlineData("-2*h^0.75", 0.0625)]
    [InlineData("-if(h > 0, 0.5, 0)", 0.5)]
    [InlineData("-0.5*sign(h)", 0.5)]
    [InlineData("-0.5*heav(h)", 0.5)]
    public void ASpeciesRunsOutInFiniteTime(string rate, double halfway)
    {
        var run = Solve(Typed($"h' = {rate}"), "initial.h = 1", "time = { end = 5, samples = [1, 2.001, 5] }");
        var samples = run["samples"];
        samples[0].AssertClose("h_t", halfway, 1e-8);
        Assert.All(samples.Skip(1), row => row.AssertClose("h_t", 0, 0));
    }

    [Theory]
    [InlineData("")]
    [InlineData("method = 'rk4', step = 0.01,")]
    public void AStockUnderAQuotaIsLostAtTheThreshold(string method)
    {
        // N' = -1e-6 ((N - 5e4)^2 + 5e8), so the arctangent of N falls steadily, and N reaches 1 at t = 32.63.
        var width = Math.Sqrt(5e8);
        var samples = Solve(
            Typed("N' = 0.1*N*(1 - N/1e5) - 3000"), "initial.N = 40000",
            "time = { end = 50, samples = [32.6, 32.64, 50] }",
            $"solver = {{ {method} extinct_below = 1 }}")["samples"];
        samples[0].AssertClose("N_t", 5e4 + width * Math.Tan(Math.Atan(-1e4 / width) - 1e-6 * width * 32.6), 1e-5);
        Assert.All(samples.Skip(1), row => row.AssertClose("N_t", 0, 0));
    }

    [Fact]
    public void AStateThatSwingsThroughZeroIsNotMadeExtinctAndTheRunSaysSo()
    {
        var run = Solve(
            Typed("x' = y", "y' = -x"), "initial = { x = 1, y = 0 }", "time.end = 3", "solver.extinct_below = 0.1");
        run.Only.AssertClose("x_final", Math.Cos(3), 1e-8);
        Assert.Contains("not applied to x, y", Assert.Single(run.Notes));
    }

    [Theory]
    [InlineData("N*(1 - N) - if(mod(t, 1) == 0, N/2, 0)", true)]
    [InlineData("if(t == 5, 100, 0)", true)]
    [InlineData("1 - (N == 2)", true)]
    [InlineData("if(floor(t) == 5, 100, 0)", false)]
    [InlineData("if(N == 0, 0, -1/N)", false)]
    [InlineData("sign(t - 5)", false)]
    public void ATestThatHoldsOnlyForAnInstantGetsAWarning(string rate, bool warns) => Assert.Equal(
        warns,
        StudyLoader.Parse(Study("trajectory", Typed($"N' = {rate}"), "initial.N = 1", "time.end = 1")).Warnings
            .Any(warning => warning.Contains("[[event]]", StringComparison.Ordinal)));
}
