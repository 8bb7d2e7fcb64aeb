using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class TrajectoryTests
{
    public static TheoryData<string> AdaptiveMethods => ["auto", "dopri5", "dop853", "rodas5"];

    private static Computed Solve(string model, params string[] settings) => new(Study("trajectory", model, settings));

    [Theory]
    [InlineData("")]
    [InlineData("solver = { atol = 1e-12, rtol = 1e-10 }")]
    [InlineData("solver = { method = 'rk4', step = 0.001 }")]
    public void APointThatBlowsUpIsFlaggedAndItsNeighboursAreUnharmed(string solver)
    {
        var points = Solve(Typed("x' = p*x^2"), "parameters.p = { from = -1, to = 1, count = 200 }", "initial.x = 1",
            "time.end = 10", solver).Points;
        var bounded = points.Where(point => point["p"] < 0.1);
        var blownUp = points.Where(point => point["p"] > 0.1);
        Assert.All(bounded, point => point.AssertClose("x_final", 1 / (1 - 10 * point["p"]), 1e-7));
        Assert.All(blownUp, point => point.AssertText("status", "not-finite"));
        Assert.All(blownUp, point => Assert.True(double.IsNaN(point["x_final"])));
    }

    [Fact]
    public void ABlowUpExactlyAtTheEndIsNotGivenAValue() =>
        Solve(Typed("x' = 0.1*x^2"), "initial.x = 1", "time.end = 10").Only.AssertText("status", "not-finite");

    [Theory]
    [InlineData("")]
    [InlineData("time.window = [0, 1]")]
    public void AStepThatDoesNotDivideTheSpanEndsExactlyOnIt(string window)
    {
        static double Rk4(double h) => 1 - h + h * h / 2 - h * h * h / 6 + h * h * h * h / 24;
        var point = Solve(
            Typed("x' = -x", "clock' = 1"), "initial = { x = 1, clock = 0 }", "time.end = 1", window,
            "solver = { method = 'rk4', step = 0.3 }").Only;
        point.AssertClose("x_final", Math.Pow(Rk4(0.3), 3) * Rk4(0.1), 1e-14);
        point.AssertClose("clock_final", 1, 1e-15);
    }

    [Fact]
    public void APointThatRunsOutOfStepsSaysSoAndKeepsItsEarlierSamples()
    {
        var result = Solve(
            Typed("x' = w * y", "y' = -w * x"), "parameters.w = [0.1, 100]", "initial = { x = 0, y = 1 }",
            "time = { end = 50, samples = [0.01, 40] }", "solver.max_steps = 500");
        Assert.Equal(["ok", "step-limit"], result.Points.Select(point => point.Text("status")));
        double[] expected = [Math.Sin(0.001), Math.Sin(4), Math.Sin(1), double.NaN];
        var samples = result["samples"].Select(row => row["x_t"]);
        Assert.Equal(expected, samples, (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-8);
    }

    [Theory]
    [MemberData(nameof(AdaptiveMethods))]
    public void SamplesAndWindowStatisticsMatchTheClosedForm(string method)
    {
        var result = Solve(
            Typed("N' = N * (1 - N)", "x' = cos(t)", "wave = x * x + t / 100"), "observe = ['wave']",
            "initial = { N = 0.01, x = 0 }", $"solver.method = '{method}'",
            "time = { end = 20, window = [1, 12], samples = { from = 0, to = 20, count = 101 } }");
        static double Logistic(double t) => 1 / (1 + 99 * Math.Exp(-t));
        static double Wave(double t) => Math.Sin(t) * Math.Sin(t) + t / 100;
        Assert.Equal(0.01, result["samples"][0]["N_t"]);
        Assert.All(result["samples"], row => row.AssertClose("N_t", Logistic(row["t"]), 1e-7));
        Assert.All(result["samples"], row => row.AssertClose("wave_t", Wave(row["t"]), 0, 1e-7));

        var point = result.Only;
        point.AssertClose("N_final", Logistic(20), 1e-8);
        point.AssertClose("N_min", Logistic(1), 1e-8);
        point.AssertClose("N_mean", Math.Log((Math.Exp(12) + 99) / (Math.E + 99)) / 11, 1e-8);
        point.AssertClose("x_max", 1, 1e-7);
        point.AssertClose("x_min", -1, 1e-7);
        point.AssertClose("x_mean", (Math.Cos(1) - Math.Cos(12)) / 11, 0, 1e-8);
        point.AssertClose("wave_max", Wave(3.5 * Math.PI + Math.Asin(0.01) / 2), 1e-7);
        point.AssertClose("wave_min", Wave(Math.PI - Math.Asin(0.01) / 2), 0, 1e-7);
    }

    [Fact]
    public void TheMeanOfAPureDecayIsRightThoughItsLogarithmNeedsOneStep()
    {
        var point = Solve(Typed("x' = -x"), "initial.x = [-3, 2]", "time = { end = 500, window = [0, 500] }").Points[0];
        point.AssertClose("x_mean", -3 / 500.0, 1e-8);
        point.AssertClose("x_min", -3, 0);
        point.AssertClose("x_max", -3 * Math.Exp(-500), 1e-9);
    }

    [Fact]
    public void TheShareOfTimeAboveAThresholdIsTheMeanOfAComparison() =>
        Solve(
            Typed("x' = y", "y' = -x", "high = if(x > 0.5, 1, 0)"), "observe = ['high']", "initial = { x = 0, y = 1 }",
            "time = { end = 5, window = [0, 5] }")
            .Only.AssertClose("high_mean", 2 * Math.PI / 3 / 5, 1e-6);

    [Theory]
    [InlineData("if(t > 500, 1, 0) * if(t < 500.01, 100, 0)", 1)]
    [InlineData("if(mod(t, 100) > 99.999, 1000, 0)", 10)]
    [InlineData("exp(-(t - 617)^2) / sqrt(pi)", 1)]
    [InlineData("50 * (tanh(1e3 * (t - 400)) - tanh(1e3 * (t - 400.01)))", 1)]
    [InlineData("100 / (1 + exp(-1e3 * (t - 400))) - 100 / (1 + exp(-1e3 * (t - 400.01)))", 1)]
    [InlineData("sin(pi * t / 100)^20000", 5.6418253122)]
    [InlineData("8 * sin(pi / 8) / (2 * pi) * 100 / (1 + (100 * (t - 617))^8)", 1)]
    [InlineData("max(0, 1 - abs(t - 333))", 1)]
    public void AShortPulseIsNotSteppedOver(string inflow, double total) =>
        Solve(Typed($"x' = {inflow}"), "initial.x = 0", "time.end = 1000.5").Only.AssertClose("x_final", total, 1e-6);

    [Fact]
    public void ADeepTroughIsAccurateAndRecovers()
    {
        // On a Lotka-Volterra orbit the prey is lowest where C = 4, so the conserved sum fixes the trough.
        foreach (var point in Solve(
            LotkaVolterra, "initial = { R = [50, 420], C = 20 }", "time = { end = 400, window = [0, 400] }").Points)
        {
            var level = 0.2 * point["R"] - 0.6 * Math.Log(point["R"]) + 10 - 2 * Math.Log(20) - 2 + 2 * Math.Log(4);
            point.AssertClose("R_min", Math.Exp(-level / 0.6), 1e-5);
            Assert.True(point["R_max"] > point["R"], point.ToString());
        }
    }

    [Theory]
    [InlineData(1e-6, true)]
    [InlineData(1.1e-9, true)]
    [InlineData(0.9e-9, false)]
    public void ASpeciesIsLostForGoodOnlyIfItFallsBelowTheThreshold(double threshold, bool lost)
    {
        var point = Solve(LotkaVolterra, "initial = { R = 50, C = 20 }", "time.end = 100",
            $"solver.extinct_below = {Computed.Number(threshold)}").Only;
        point.AssertText("status", "ok");
        Assert.Equal(lost, point["R_final"] == 0);
    }

    [Fact]
    public void ATroughTooDeepToFollowIsFlaggedIfItEndsAndIsZeroIfItDoesNot()
    {
        var points = Solve(
            Measles, "parameters.v = [0, 0.9]", "initial = { S = 100, E = 0, I = 1 }", "time.end = 200").Points;
        points[0].AssertText("status", "not-finite");
        points[1].AssertClose("I_final", 0, 0);
    }

    [Fact]
    public void ARatioStaysRightWhileBothItsSpeciesCollapse()
    {
        var result = Solve(
            RatioDependent, "parameters.a = 1.5", "initial = { N = 1, P = 1 }",
            "time = { end = 2600, samples = [100, 2600] }");
        result["samples"][1].AssertClose("P_t", result["samples"][0]["P_t"] * Math.Exp(-0.25 * 2500), 1e-6);
    }

    [Fact]
    public void AnExtinctionHappensAtTheMomentOfCrossing()
    {
        var model = Typed("x' = -x", "eaten' = x");
        var run = Solve(model, "initial = { x = 1, eaten = 0.5 }", "time.end = 10", "solver.extinct_below = 0.25");
        run.Only.AssertClose("eaten_final", 1.25, 1e-6);
    }

    [Fact]
    public void AThresholdLetsASpeciesRunOutInFiniteTime()
    {
        var point = Solve(Typed("N' = -sqrt(N)"), "initial.N = 1", "time.end = 5", "solver.extinct_below = 1e-9").Only;
        point.AssertClose("N_final", 0, 0);
    }

    [Fact]
    public void ARemainderIsNeverOnTheWrongSideOfZero()
    {
        var points = new Computed(Study("evaluate", Typed("y = mod(x, 0.1)"), "parameters.x = [2, 3]")).Points;
        Assert.All(points, point => Assert.InRange(point["y_value"], 0, 0.1));
    }

    [Fact]
    public void APerCapitaRateSurvivesCancellationAtTinyDensities() =>
        Solve(Typed("R' = -(1 - exp(-3 * R))"), "initial.R = 1", "time.end = 50")
            .Only.AssertClose("R_final", (Math.Exp(3) - 1) * Math.Exp(-150) / 3, 1e-7);

    [Fact]
    public void TheSensoryStressTrajectoriesMatchSciPy()
    {
        var expected = ReferenceTable.Read("sensory_stress_trajectories");
        foreach (var scenario in expected.GroupBy(row => row.Text["scenario"]))
        {
            var times = string.Join(", ", scenario.Select(row => row.Text["t"]));
            var result = new Computed(
                Study("trajectory", BuiltIn("sensory-stress"), $"time = {{ end = 1000, samples = [{times}] }}")
                    + Computed.Cases(scenario.Take(1), "m", "n", "s"));
            Assert.All(scenario.Zip(result["samples"]), pair =>
                Array.ForEach(["B", "H", "P"], x => pair.Second.AssertClose($"{x}_t", pair.First[x], 1e-6)));
        }
    }

    [Fact]
    public void TheEarlyTwoPatchResponsesMatchSciPy()
    {
        var cases = ReferenceTable.Read("two_patch_attractors")
            .Where(row => row.Text["case"].StartsWith("table2", StringComparison.Ordinal)).ToList();
        var points = new Computed(Study("trajectory", BuiltIn("two-patch"), "time.end = 0.1")
            + Computed.Cases(cases, "mN", "P2", "kill", "cue", "R1_0", "R2_0", "N1_0", "N2_0")).Points;
        foreach (var row in ReferenceTable.Read("two_patch_early"))
        {
            var point = points[cases.FindIndex(candidate => candidate.Text["case"] == row.Text["case"])];
            var name = row.Text["quantity"]["rel_".Length..];
            var density = name.Length == 2
                ? point[$"{name}_final"]
                : (point[$"{name}1_final"] + point[$"{name}2_final"]) / 2;
            Assert.Equal(row["value"], density / cases[0][$"{name[0]}1_0"] - 1, 1e-7);
        }
    }
}
