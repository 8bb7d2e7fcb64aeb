using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Attractors that are known in closed form or from the literature.</summary>
public class AttractorTests
{
    private const string PredatorPreyStart = "initial = { R = 0.05, C = 0.1 }";

    private static Computed Solve(string model, params string[] settings) => new(Study("attractor", model, settings));

    private static IEnumerable<string> Regimes(IEnumerable<ComputedRow> points) =>
        points.Select(point => point.Text("regime"));

    private static IEnumerable<ComputedRow> Maxima(Computed result, string variable) =>
        result["peaks"].Where(peak => peak.Text("variable") == variable && peak.Text("kind") == "max");

    /// <summary>
    /// A flow in the plane that turns once in 2 pi, and whose radius has the given per-capita rate in q = r^2.
    /// </summary>
    private static string Radial(string growth) =>
        Typed("q = x^2 + y^2", $"g = {growth}", "x' = g * x - y", "y' = g * y + x");

    /// <summary>Rosenzweig and MacArthur's model, with K beyond its Hopf point by some shares of itself.</summary>
    private static List<ComputedRow> BesideHopf(double[] shares, params string[] settings)
    {
        var values = string.Join(", ", shares.Select(share => Computed.Number(13 / 105.0 * (1 + share))));
        return Solve(RosenzweigMacArthur, [$"parameters.K = [{values}]", PredatorPreyStart, .. settings]).Points;
    }

    [Fact]
    public void LorenzRestsIsChaoticAndCycles()
    {
        // The statistics of chaos are a sample. At this length they scatter by a sixth of what is allowed below.
        var result = Solve(
            Lorenz, "parameters.rho = [10, 28, 350]", "initial = { x = 1, y = 1, z = 1 }",
            "attractor.chaos_growth = 5000");
        Assert.Equal(["equilibrium", "chaos", "cycle"], Regimes(result.Points));
        result.Points[0].AssertClose("z_mean", 9, 1e-12);
        result.Points[1].AssertClose("lyapunov", 0.906, 0, 0.02);
        result.Points[1].AssertClose("z_mean", 23.55, 0, 0.1);
        Assert.Equal(32, Maxima(result, "z").Count(peak => peak.Point == 1));
    }

    [Fact]
    public void ACycleWithADeepTroughIsNeitherAnEquilibriumNorAnExtinction()
    {
        var points = Solve(RosenzweigMacArthur, "parameters.K = [1, 0.2, 0.1, 0.02, 20]", PredatorPreyStart).Points;
        Assert.Equal(["cycle", "cycle", "equilibrium", "equilibrium", "cycle"], Regimes(points));
        Assert.Equal(["R+C", "R+C", "R+C", "R", "R+C"], points.Select(point => point.Text("present")));
        points[0].AssertClose("period", 282.952, 0, 1e-3);
        points[0].AssertClose("R_min", 2.357e-29, 0, 1e-32);
        points[1].AssertClose("period", 73.4705, 0, 1e-4);
    }

    [Fact]
    public void ACycleIsFoundLongBeforeTheTimeLimit()
    {
        var run = Solve(
            RosenzweigMacArthur, "parameters.K = 0.2", PredatorPreyStart, "time.end = 1e12", "solver.max_steps = 2000");
        run.Only.AssertText("regime", "cycle");
    }

    [Fact]
    public void APlanarCycleIsNeverGivenTwiceItsPeriod()
    {
        // Over one period a planar cycle's prey rises once, so the period changes smoothly with the parameters.
        var points = Solve(
            Typed("eaten = R / (1 + R)", "R' = R*(1 - R/K) - eaten*C", "C' = (eaten - m - 0.1*C)*C"),
            "initial = { R = 1, C = 0.5 }",
            "parameters = { K = 4.798994974874372, m = { from = 0.2, to = 0.25, count = 500 } }").Points;
        Assert.All(points.Zip(points.Skip(1)), pair => pair.First.AssertClose("period", pair.Second["period"], 1e-3));
    }

    [Fact]
    public void ASlowPassByASaddleIsNotAnEquilibrium()
    {
        var run = Solve(RosenzweigMacArthur, "parameters.K = 0.1", "initial = { R = [10, 0.1], C = [1e-6, 1e-200] }");
        Assert.All(run.Points, point => point.AssertClose("R_mean", 1 / 35.0, 1e-12));
    }

    [Fact]
    public void ASpeciesThatWasNeverThereDoesNotInvade()
    {
        var point = Solve(RosenzweigMacArthur, "parameters.K = 1", "initial = { R = 0.1, C = 0 }").Only;
        point.AssertText("regime", "equilibrium");
        point.AssertText("present", "R");
    }

    [Fact]
    public void ANeutralCycleIsTheOneThroughTheStart()
    {
        foreach (var point in Solve(
            LotkaVolterra, "initial = { R = { from = 3.1, to = 200, count = 200, scale = 'log' }, C = 4 }").Points)
        {
            point.AssertText("regime", "cycle");
            point.AssertClose("R_max", point["R"], 1e-5);
            point.AssertClose("R_mean", 3, 1e-5);
            point.AssertClose("C_mean", 4, 1e-5);
        }
    }

    [Fact]
    public void AThresholdLosesThePreyAndThenItsPredator()
    {
        var point = Solve(LotkaVolterra, "initial = { R = 50, C = 20 }", "solver.extinct_below = 1e-6").Only;
        point.AssertText("regime", "equilibrium");
        point.AssertText("present", "none");
    }

    [Theory]
    [InlineData("")]
    [InlineData("solver.method = 'rodas5'")]
    [InlineData("solver.method = 'dopri5'")]
    public void TheRadiusIsRightOnBothSidesOfAHopfPoint(string solver)
    {
        foreach (var point in Solve(Radial("mu - q"), "parameters.mu = [-1, -1e-3, -1e-5, 1e-4, 1e-3, 0.01, 4]",
            "initial = { x = 0.5, y = 0 }", solver).Points)
        {
            point.AssertText("regime", point["mu"] < 0 ? "equilibrium" : "cycle");
            point.AssertClose("x_max", Math.Sqrt(Math.Max(point["mu"], 0)), 1e-4);
        }
    }

    /// <summary>Beyond the Hopf point, the cycle's size goes as the root of the distance from it.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("solver.rtol = 1e-6")]
    [InlineData("solver.method = 'rodas5'")]
    public void ASpiralTooSlowForTheToleranceIsStillFollowed(string solver)
    {
        double[] shares = [-1e-6, -1e-7, 1e-6, 5e-6, 1e-4];
        var points = BesideHopf(shares, solver);
        Assert.Equal(shares.Select(share => share < 0 ? "equilibrium" : "cycle"), Regimes(points));
        static double ScaledSize(ComputedRow point, double share) =>
            (point["R_max"] - point["R_min"]) / Math.Sqrt(share);
        double[] sizes = [.. points.Zip(shares, ScaledSize).Skip(2)];
        Assert.All(sizes, size => Assert.InRange(size / sizes[^1], 0.995, 1.005));
    }

    [Theory]
    [InlineData("")]
    [InlineData("solver.rtol = 1e-6")]
    public void ASpiralTooSlowForAnyToleranceIsNoCycle(string solver) => Assert.All(
        BesideHopf([.. Enumerable.Range(0, 24).Select(step => -5e-10 * step)], solver, "time.end = 1e6"),
        point => Assert.Matches("^(undecided|equilibrium)$", point.Text("regime")));

    [Fact]
    public void ASlowSpiralStopsAtTheOuterOfTwoCyclesThoughTheCentreAttractsToo()
    {
        var points = Solve(
            Radial("-slow * ((q - 1)^2 - gap)"),
            "parameters = { slow = [1e-3, 1e-4], gap = [-0.1, -0.01, 0.01, 0.1, 0.9] }",
            "initial = { x = [1.5, 2, 3], y = 0 }").Points;
        static double Radius(double gap) => gap < 0 ? 0 : Math.Sqrt(1 + Math.Sqrt(gap));
        Assert.All(points, point => point.AssertClose("x_max", Radius(point["gap"]), 1e-4));
    }

    [Fact]
    public void ACycleSampledOnceAPeriodIsNotAnEquilibrium()
    {
        var point = Solve(Radial("1 - q"), "initial = { x = 1, y = 0 }",
            $"solver = {{ method = 'rk4', step = {Computed.Number(2 * Math.PI / 48)} }}").Only;
        point.AssertText("regime", "cycle");
        point.AssertClose("period", 2 * Math.PI, 1e-4);
    }

    [Fact]
    public void AnEquilibriumAndTheCycleAroundItAreToldApartAndCounted()
    {
        var result = Solve(
            Radial("-0.1 * (q - 1) * (q - 4)"), "initial = { x = [0.99, 1.01], y = 0 }", "attractor.starts = 40");
        Assert.Equal(["equilibrium", "cycle"], Regimes(result.Points));
        result.Points[1].AssertClose("y_max", 2, 1e-6);
        Assert.All(result.Points, point => point.AssertClose("attractor_count", 2, 0));
    }

    [Theory]
    [InlineData("sin(2 * t)", Math.PI)]
    [InlineData("2 * sin(t)^2 - 1", Math.PI)]
    public void AForcedCycleHasThePeriodOfItsForcing(string forcing, double period)
    {
        var points = Solve(Typed($"x' = 1 - x + a * ({forcing})"), "parameters.a = [0, 0.5]", "initial.x = 3").Points;
        Assert.Equal(["equilibrium", "cycle"], Regimes(points));
        points[1].AssertClose("period", period, 1e-9);
        points[1].AssertClose("x_max", 1 + 0.5 / Math.Sqrt(5), 1e-6);
        points[1].AssertClose("lyapunov", -1, 1e-4);
    }

    [Fact]
    public void ASeasonThatSwitchesHasItsPeaksAtTheSwitches()
    {
        var result = Solve(Typed("x' = if(mod(t, 2) < 1, 1, 0) - x"), "initial.x = 0");
        result.Only.AssertClose("period", 2, 1e-9);
        result.Only.AssertClose("x_mean", 0.5, 1e-6);
        var peaks = result["peaks"].Select(peak => peak["value"]);
        Assert.Equal([Math.E / (1 + Math.E), 1 / (1 + Math.E)], peaks, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void ForcingOfAnAbsentSpeciesLeavesAnEquilibrium()
    {
        var model = Typed("R' = R * (1 - R) - R * C", "C' = C * (R - 2 + sin(t))");
        var point = Solve(model, "initial = { R = 0.5, C = 1 }").Only;
        point.AssertText("regime", "equilibrium");
        point.AssertText("present", "R");
    }

    [Fact]
    public void TwoUnrelatedFrequenciesAreQuasiperiodic()
    {
        Solve(Typed("x' = sin(t) + sin(sqrt(2) * t) - x"), "initial.x = 0").Only.AssertText("regime", "quasiperiodic");
        var pair = Typed(
            "x' = (1 - x^2 - y^2) * x - y", "y' = (1 - x^2 - y^2) * y + x",
            "u' = (1 - u^2 - v^2) * u - w * v", "v' = (1 - u^2 - v^2) * v + w * u");
        var points = Solve(
            pair, "parameters.w = [1.4142135623730951, 1.5]", "initial = { x = 2, y = 0, u = 0.1, v = 0 }").Points;
        Assert.Equal(["quasiperiodic", "cycle"], Regimes(points));
        points[1].AssertClose("period", 4 * Math.PI, 1e-6);
    }

    [Fact]
    public void ATrendInTimeIsRefused()
    {
        var error = Assert.Throws<InputException>(() => Solve(Typed("x' = exp(-t) - x"), "initial.x = 0"));
        Assert.Contains("trajectory", error.Message);
    }

    [Fact]
    public void RosslersDoublingsShowInThePeriodAndThePeaks()
    {
        // Periods 1, 2 and 4 at c = 4, 6 and 8.5, and chaos at 18, as in every account of this system.
        var model = Typed("x' = -y - z", "y' = x + 0.1 * y", "z' = 0.1 + z * (x - c)");
        var result = Solve(model, "parameters.c = [4, 6, 8.5, 18]", "initial = { x = 1, y = 1, z = 1 }");
        Assert.Equal(["cycle", "cycle", "cycle", "chaos"], Regimes(result.Points));
        Assert.Equal([1, 2, 4], result.Points.Take(3).Select(point => Math.Round(point["period"] / 6)));
        Assert.Equal([1, 2, 4, 32], Maxima(result, "y").CountBy(peak => peak.Point).Select(pair => pair.Value));
    }

    [Fact]
    public void APredatorDiesOutBeneathACycleOnlyIfItsMeanGrowthIsNegative()
    {
        // Over a Lotka-Volterra cycle the mean of C is exactly 4, however far it swings.
        var model = Typed("R' = 2*R - 0.5*R*C", "C' = 0.2*R*C - 0.6*C", "P' = P * (0.1 * C - m - P)");
        var points = Solve(model, "parameters.m = [0.39, 0.41]", "initial = { R = 20, C = 4, P = 0.001 }").Points;
        Assert.Equal(["R+C+P", "R+C"], points.Select(point => point.Text("present")));
        Assert.All(points, point => point.AssertText("regime", "cycle"));
        points[0].AssertClose("P_mean", 0.01, 1e-3);
    }

    [Fact]
    public void GrowthWithoutBoundIsNamedAndHasNoStatistics()
    {
        var model = Typed("x' = x * (a + b * x)");
        var points = Solve(model, "parameters = { a = 1, b = [0, 1, -1] }", "initial.x = 0.1").Points;
        Assert.Equal(["unbounded", "unbounded", "equilibrium"], Regimes(points));
        Assert.True(double.IsNaN(points[0]["x_max"]));
    }

    [Fact]
    public void TooLittleTimeIsUndecidedWithTheStatisticsSoFar()
    {
        var point = Solve(Radial("-1e-4"), "initial = { x = 1, y = 0 }", "time.end = 200").Only;
        point.AssertText("regime", "undecided");
        point.AssertText("status", "ok");
        point.AssertClose("x_max", 0.99, 0.01);
    }

    [Fact]
    public void AnInfectionThatUnderflowsIsNotTakenForEradicated()
    {
        var points = Solve(Measles, "parameters.v = [0, 0.9]", "initial = { S = 100, E = 0, I = 1 }").Points;
        Assert.Equal(["S+E+I", "S"], points.Select(point => point.Text("present")));
        points[0].AssertClose("S_mean", 1e6 * 45.6125 * 73.0125 / (686 * 45.6), 1e-9);
    }

    [Fact]
    public void ACollapseIsAnEquilibriumEvenWhereZeroHasNoEigenvalues()
    {
        var ratio = Solve(RatioDependent, "parameters.a = 1.5", "initial = { N = 1, P = 1 }").Only;
        var harvested = Typed("N' = N * (1 - N) - if(mod(t, 1) < 0.25, E, 0) * N");
        var seasonal = Solve(harvested, "parameters.E = [4.1, 8]", "initial.N = 1").Points;
        Assert.All(seasonal.Append(ratio), point => point.AssertText("regime", "equilibrium"));
        Assert.All(seasonal.Append(ratio), point => point.AssertText("present", "none"));
    }

    [Fact]
    public void ARestOnAThresholdIsNotACycle()
    {
        var model = Typed("N' = 0.5 * N * (1 - N / 1000) - if(N > 550, 0.3 * N, 0)", "x' = N - x");
        Solve(model, "initial = { N = 100, x = 550 }", "time.end = 20").Only.AssertText("regime", "equilibrium");
    }

    [Fact]
    public void FollowingASlowSpiralKeepsTheConservedTotal()
    {
        var model = Typed(
            "N = S + I + R", "S' = 0.02*N - b*S*I/N - 0.02*S", "I' = b*S*I/N - 28.02*I", "R' = 28*I - 0.02*R");
        var points = Solve(
            model, "parameters.b = { from = 40, to = 1000, count = 60 }",
            "initial = { S = 6e4, I = 1e3, R = 939e3 }").Points;
        Assert.All(points, point => point.AssertClose("S_mean", 1e6 * 28.02 / point["b"], 1e-6));
    }

    [Fact]
    public void FurtherStartsKeepTheConservedTotal() =>
        Solve(ClosedCycle, "initial = { N = 2, P = 0.1, Z = 0.1 }", "attractor.starts = 12")
            .Only.AssertClose("attractor_count", 1, 0);

    [Fact]
    public void AConservedSumIsLeftOutOfAForcedCyclesExponent()
    {
        // With a + b fixed, a' = -(2 + sin t) a + ..., whose mean rate is -2.
        var model = Typed("flow = (1 + sin(t)) * a - b", "a' = -flow", "b' = flow");
        var point = Solve(model, "initial = { a = 1, b = 1 }").Only;
        point.AssertClose("lyapunov", -2, 1e-3);
    }

    [Fact]
    public void AnEpidemicBurnsOutAtItsFinalSize()
    {
        var model = Typed("S' = -2 * S * I", "I' = 2 * S * I - I", "R' = I");
        var point = Solve(model, "initial = { S = 0.999, I = 0.001, R = 0 }").Only;
        point.AssertText("regime", "equilibrium");
        point.AssertText("present", "S+R");
        point.AssertClose("S_mean", 0.999 * Math.Exp(-2 * point["R_mean"]), 1e-6);
    }
}
