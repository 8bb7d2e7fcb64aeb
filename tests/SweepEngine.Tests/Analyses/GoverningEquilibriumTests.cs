using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The equilibrium reported is one that the community could show.</summary>
public class GoverningEquilibriumTests
{
    private static readonly string Epidemic = Typed("S' = -b*S*I", "I' = b*S*I - I", "R' = I");

    private static Computed Solve(string model, params string[] settings) => new(Study("equilibrium", model, settings));

    [Theory]
    [InlineData("{ x = 0.5, y = 0.3, z = 0.2 }", "x")]
    [InlineData("{ x = 0.2, y = 0.3, z = 0.5 }", "z")]
    public void ARepellerDoesNotOutrankTheWinnerOfACompetition(string initial, string winner)
    {
        var model = Typed(
            "x' = r*x*(1 - x - a*(y + z))", "y' = r*y*(1 - y - a*(x + z))", "z' = r*z*(1 - z - a*(x + y))");
        var points = Solve(
            model, $"initial = {initial}", "parameters = { a = [1.001, 1.5, 9], r = [1e-9, 1, 1e9] }").Points;
        Assert.All(points, point =>
        {
            point.AssertText("regime", "stable");
            point.AssertText("present", winner);
            point.AssertClose("stable_count", 3, 0);
        });
    }

    [Fact]
    public void AnUnstableEquilibriumGovernsOnlyWhileItsCycleLasts()
    {
        // With an Allee effect the empty state is always stable. The Hopf point is m = 0.6, and SciPy's orbits from
        // beside the equilibrium keep to a cycle at m = 0.55 and collapse at m = 0.52.
        var model = Typed("N' = N*((1 - N)*(N - 0.2) - P)", "P' = P*(N - m)");
        var points = Solve(model, "initial = { N = 0.7, P = 0.1 }", "parameters.m = [0.7, 0.55, 0.52, 0.3]").Points;
        Assert.Equal(["N+P", "N+P", "none", "none"], points.Select(point => point.Text("present")));
        Assert.Equal(["stable", "unstable", "stable", "stable"], points.Select(point => point.Text("regime")));
    }

    [Fact]
    public void ATotalThatOnlySomePointsConserveIsThatOfTheStart()
    {
        var model = Typed("X' = Y - 2*X - d*X", "Y' = 2*X - Y");
        foreach (var range in (string[])["[0, 0.1]", "{ from = 0, to = 1, count = 3000 }"])
        {
            var points = Solve(model, "initial = { X = 3, Y = 0 }", $"parameters.d = {range}").Points;
            points[0].AssertClose("X_eq", 1, 1e-9);
            points[0].AssertClose("Y_eq", 2, 1e-9);
            Assert.All(points.Skip(1), point => point.AssertText("present", "none"));
        }
    }

    [Fact]
    public void AnEpidemicEndsAtItsFinalSize() => Assert.All(
        Solve(Epidemic, "initial = { S = 0.999, I = 0.001, R = 0 }", "parameters.b = [0.5, 1, 1.5, 3, 20]").Points,
        point =>
        {
            // ln(S / S0) = -b (1 - S), whose smaller root this iteration reaches.
            var spared = Enumerable.Range(0, 20_000).Aggregate(0.0, (s, _) => 0.999 * Math.Exp(-point["b"] * (1 - s)));
            point.AssertClose("S_eq", spared, 1e-8);
            point.AssertClose("R_eq", 1 - spared, 1e-7);
            point.AssertText("present", "S+R");
            point.AssertText("regime", "neutral");
        });

    [Fact]
    public void EqualCompetitorsKeepTheRatioOfTheirStart()
    {
        var model = Typed("A' = r*A*(1 - A - c*B)", "B' = r*B*(1 - B - c*A)");
        var points = Solve(
            model, "initial = { A = 0.01, B = 0.03 }", "parameters = { r = [1e-8, 1], c = [1, 0.5] }").Points;
        Assert.All(points, point => point.AssertClose("A_eq", point["c"] == 1 ? 0.25 : 1 / 1.5, 1e-9));
    }

    [Fact]
    public void AContinuumThatTheStartNeverReachesIsNoAnswer() => Solve(
        Typed("R' = R*(1 - A - B)", "A' = A*(R - 1)", "B' = 2*B*(R - 1)"), "initial = { R = 2, A = 0.3, B = 0.1 }")
        .Only.AssertText("status", "no-convergence");

    [Fact]
    public void ACaseThatSetsASpeciesToZeroLeavesItOut()
    {
        var model = Typed("R' = R*(1 - R/2) - R*C/(1 + R)", "C' = C*(R/(1 + R) - m)");
        var cases = "cases = { control = { C = 0, m = 0.4 }, predator = { C = 0.1, m = 0.4 }, silent = { m = 0.5 } }";
        var points = Solve(model, "initial = { R = 1, C = 0 }", cases).Points;
        Assert.Equal(["R", "R+C", "R+C"], points.Select(point => point.Text("present")));
        points[0].AssertClose("R_eq", 2, 1e-13);
        points[0].AssertClose("eig_re", -1, 1e-13);
        points[1].AssertClose("R_eq", 2 / 3.0, 1e-13);
    }

    [Fact]
    public void ACaseLeavesOutAnInfectionOnlyIfNothingFeedsIt()
    {
        var cases = "cases = { free = { I = 0, E = 0 }, latent = { I = 0, E = 5 } }";
        var points = Solve(Measles, "parameters.v = 0", "initial = { S = 1e4, E = 0, I = 1 }", cases).Points;
        Assert.Equal(["S", "S+E+I"], points.Select(point => point.Text("present")));
        Assert.All(points, point => point.AssertText("regime", "stable"));
    }

    [Fact]
    public void ARunningTotalIsNullAndHoldsNothingUp()
    {
        var model = Typed(
            "S' = 0.02 - 3*S*I - 0.02*S", "I' = 3*S*I - 1.02*I", "cases' = 3*S*I", "burden' = cases",
            "rate = 3*S*I", "cost = 2*cases");
        var run = Solve(
            model, "initial = { S = 0.999, I = 0.001, cases = 1, burden = 0 }", "observe = ['rate', 'cost']");
        run.Only.AssertClose("S_eq", 0.34, 1e-13);
        run.Only.AssertClose("rate_eq", 0.02 * 0.66, 1e-13);
        run.Only.AssertText("present", "S+I");
        run.Only.AssertText("regime", "stable");
        Assert.All(["cases_eq", "burden_eq", "cost_eq"], column => Assert.True(double.IsNaN(run.Only[column])));
        Assert.Contains("cases, burden", Assert.Single(run.Notes));
    }

    [Fact]
    public void AProductThatAClosedSystemBoundsIsNoRunningTotal() =>
        Solve(Typed("A' = -A", "B' = 2*A"), "initial = { A = 3, B = 1 }").Only.AssertClose("B_eq", 7, 1e-13);

    [Theory]
    [InlineData("0.5", "0.5")]
    [InlineData("[0.5, 0.7]", "[0.3, 0.5]")]
    public void SharesStayOnTheSimplexThatTheyStartOn(string x, string y)
    {
        // The log-odds of y rise at the rate 1.
        var model = Typed(
            "fc = -x - 3*y", "fd = -2*y", "mean = x*fc + y*fd", "x' = x*(fc - mean)", "y' = y*(fd - mean)");
        var initial = $"initial = {{ x = {x}, y = {y} }}";
        foreach (var point in new Computed(Study("trajectory", model, initial, "time.end = 12")).Points)
        {
            var start = x == y ? (X: 0.5, Y: 0.5) : (X: point["x"], Y: point["y"]);
            if (start.X + start.Y == 1)
            {
                point.AssertClose("y_final", 1 / (1 + start.X / start.Y * Math.Exp(-12)), 1e-8);
            }
            else
            {
                // Off the simplex the sum is not held: it moves away, or blows up and is null.
                Assert.False(Math.Abs(point["x_final"] + point["y_final"] - start.X - start.Y) < 0.1);
            }
        }
    }

    [Fact]
    public void HawksAndDovesSettleOnTheirSimplexWhateverIsAddedToThePayoffs()
    {
        var model = Typed(
            "fh = c - h + 2*d", "fd = c + d", "mean = h*fh + d*fd", "h' = h*(fh - mean)", "d' = d*(fd - mean)");
        var run = Solve(model, "initial = { h = 0.1, d = 0.9 }", "parameters.c = [-5, -0.5, 0, 5]");
        Assert.All(run.Points, point =>
        {
            point.AssertClose("h_eq", 0.5, 1e-12);
            point.AssertClose("eig_re", -0.5, 1e-12);
        });
    }
}
