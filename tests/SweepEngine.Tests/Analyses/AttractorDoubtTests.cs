using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Orbits that look like something they are not.</summary>
public class AttractorDoubtTests
{
    private const string ChainStart = "initial = { x = 0.8, y = 0.2, z = 8 }";

    /// <summary>
    /// Hastings and Powell's food chain. Its cycles are from tests/reference-generator/chain_windows.c.
    /// </summary>
    private static readonly string Chain = Typed(
        "f = 5*x/(1 + b1*x)", "g = 0.1*y/(1 + 2*y)",
        "x' = x*(1 - x) - f*y", "y' = f*y - g*z - 0.4*y", "z' = g*z - d2*z");

    private static Computed Solve(string model, params string[] settings) => new(Study("attractor", model, settings));

    /// <summary>The chain's points in one group of the reference table, each with the period of its cycle.</summary>
    private static List<(ComputedRow Point, double Period)> ChainCycles(string group, string initial)
    {
        var rows = ReferenceTable.Read("chain_windows").FindAll(row => row.Text["group"] == group);
        Assert.NotEmpty(rows);
        var points = Solve(Chain, initial, Computed.Cases(rows, "b1", "d2")).Points;
        return points.ConvertAll(point => (point, rows[(int)(point.Point % rows.Count)]["period"]));
    }

    [Theory]
    [InlineData("m' = -rate*(1 + m)")]
    [InlineData("m' = -rate*(1 + m) + 0.1*x*y")]
    public void ASlowDriftIsNeitherACycleNorATorus(string drift) => Assert.All(
        Solve(
            Typed("q = x^2 + y^2", "x' = x*(m - q) - y", "y' = y*(m - q) + x", drift),
            "parameters.rate = [1e-5, 1e-7, 1e-9]", "initial = { x = 1, y = 0, m = 1 }", "time.end = 30000").Points,
        point => Assert.True(point.Text("regime") == "undecided" || point["m_mean"] == -1, point.ToString()));

    [Fact]
    public void ANarrowWindowInChaosIsFound()
    {
        foreach (var (point, period) in ChainCycles("narrow-window", ChainStart))
        {
            point.AssertText("regime", "cycle");
            point.AssertClose("period", period, 1e-6);
        }
    }

    /// <summary>
    /// On these stable cycles, the cheap tangent that the search carries through chaos goes on growing.
    /// </summary>
    [Fact]
    public void ARoughTangentDoesNotMakeChaosOfACycle()
    {
        const string Starts = "initial = { x = { from = 0.8, to = 0.8007, count = 8 }, y = 0.2, z = 8 }";
        foreach (var (point, period) in ChainCycles("rough-tangent", Starts))
        {
            point.AssertText("regime", "cycle");
            point.AssertClose("period", period, 1e-6);
        }
    }

    /// <summary>
    /// These cycles attract very weakly, or have turns that all but coincide, and some have hundreds of peaks.
    /// </summary>
    [Theory]
    [InlineData("edge-of-chaos")]
    [InlineData("after-doubling")]
    public void ADoubledCycleIsNeitherItsParentNorATorus(string group)
    {
        foreach (var (point, period) in ChainCycles(group, ChainStart))
        {
            point.AssertText("regime", "cycle");
            point.AssertClose("period", period, 1e-6);
        }
    }

    /// <summary>The period and the exponent are from iteration with 40 digits.</summary>
    [Fact]
    public void AMapsDoubledCycleHasOnePeriodFromEveryStart()
    {
        foreach (var point in Solve(Typed("x(t+1) = 3.5699*x*(1 - x)"), "initial.x = [0.3, 0.5]").Points)
        {
            point.AssertClose("period", 128, 0);
            point.AssertClose("lyapunov", -0.0037866, 2e-5);
        }
    }

    /// <summary>
    /// The logistic map grows a perturbation by ln 2 a generation, until a clock moves it to a cycle of period 2. The
    /// clock passes its threshold after 1 / pace generations.
    /// </summary>
    [Theory]
    [InlineData("1e-3", "attractor.starts = 1", "cycle")]
    [InlineData("5e-5", "attractor.starts = 1", "chaos")]
    [InlineData("5e-5", "attractor.chaos_growth = 12000", "chaos")]
    [InlineData("5e-5", "attractor.chaos_growth = 14000", "cycle")]
    public void ATransientIsSeenToEndIfItGrowsLessThanIsAskedOfChaos(string pace, string setting, string regime)
    {
        var model = Typed("x(t+1) = if(c < 2 - exp(-1), 3.9999, 3.2) * x * (1 - x)", $"c(t+1) = c + {pace} * (2 - c)");
        Solve(model, "initial = { x = 0.3, c = 1 }", setting).Only.AssertText("regime", regime);
    }

    [Fact]
    public void FaintDampingIsNoNeutralCycle()
    {
        var point = Solve(Typed("x' = y", "y' = -x - 1e-8*y"), "initial = { x = 1, y = 0 }", "time.end = 5000").Only;
        Assert.NotEqual("cycle", point.Text("regime"));
    }

    [Fact]
    public void WhatIsUndecidedClaimsNoSpeciesAndNoPeaks()
    {
        var result = Solve(
            RosenzweigMacArthur, "parameters.K = 0.2", "initial = { R = 0.05, C = 0.1 }", "time.end = 60");

        result.Only.AssertText("regime", "undecided");
        Assert.Null(result.Only.Text("present"));
        Assert.Empty(result["peaks"]);
    }

    [Fact]
    public void AForcedPeriodIsExactlyAMultipleOfTheForcings()
    {
        var model = Typed(
            "x' = 2*pi*x*(1 - x/(K*(1 + eps*sin(2*pi*t))) - 2*y/(0.3 + x))", "y' = 2*pi*y*(2*x/(0.3 + x) - 1)");
        var points = Solve(
            model, "parameters.eps = { from = 0.45, to = 0.75, count = 5 }",
            "parameters.K = { from = 0.7, to = 1.25, count = 5 }", "initial = { x = 0.4, y = 0.2 }").Points;
        points.RemoveAll(point => point.Text("regime") != "cycle");

        Assert.Contains(points, point => point["period"] == 2);
        Assert.All(points, point => Assert.Equal(Math.Round(point["period"]), point["period"]));
    }

    [Theory]
    [InlineData(1.3, "undecided", true)]
    [InlineData(1.1, "equilibrium", false)]
    public void AHeteroclinicCycleIsNamed(double b, string regime, bool isNamed)
    {
        var model = Typed(
            "x' = x*(1 - x - 0.8*y - b*z)", "y' = y*(1 - y - 0.8*z - b*x)", "z' = z*(1 - z - 0.8*x - b*y)");
        var run = Solve(model, $"parameters.b = {Computed.Number(b)}", "initial = { x = 0.5, y = 0.3, z = 0.2 }");

        run.Only.AssertText("regime", regime);
        Assert.Equal(isNamed, run.Notes.Any(note => note.Contains("heteroclinic", StringComparison.Ordinal)));
    }

    [Fact]
    public void ARunningTotalIsNullAndLetsTheRestSettle()
    {
        var point = Solve(
            Typed("S' = 0.02 - 3*S*I - 0.02*S", "I' = 3*S*I - 1.02*I", "cases' = 3*S*I"),
            "initial = { S = 0.999, I = 0.001, cases = 0 }").Only;

        point.AssertText("present", "S+I");
        point.AssertClose("S_mean", 0.34, 1e-9);
        Assert.Equal(double.NaN, point["cases_mean"]);
    }

    [Fact]
    public void AReplicatorStaysOnItsSimplex()
    {
        var point = Solve(
            Typed("fc = -x - 3*y", "fd = -2*y", "mean = x*fc + y*fd", "x' = x*(fc - mean)", "y' = y*(fd - mean)"),
            "initial = { x = 0.5, y = 0.5 }").Only;

        point.AssertText("present", "y");
        point.AssertClose("y_mean", 1, 1e-9);
    }

    [Fact]
    public void ASpeciesThatACaseLeavesOutIsAbsentFromEveryStart() => Assert.Equal(
        ["R", "R+C"],
        Solve(
            Typed("R' = R*(1 - R/2) - R*C/(1 + R)", "C' = C*(R/(1 + R) - 0.4)"), "initial = { R = 1, C = 0.1 }",
            "attractor.starts = 8", "cases = { control = { C = 0 }, predator = { C = 0.1 } }")["attractors"]
            .Select(row => row.Text("present")));

    [Fact]
    public void AChaoticTransientEndsOnItsEquilibrium()
    {
        var run = Solve(
            Lorenz, "parameters.rho = 22", "initial = { x = { from = 0.1, to = 2, count = 24 }, y = 1, z = 1 }");
        Assert.All(run.Points, point => point.AssertClose("z_mean", 21, 1e-9));
    }

    [Fact]
    public void MeansOverChaosObeyTheModelsIdentities()
    {
        // Over any bounded orbit z' averages to 0, so x y has 8/3 times the mean of z.
        var point = Solve(Typed("x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = xy - 8/3*z", "xy = x*y"),
            "observe = ['xy']", "initial = { x = 1, y = 1, z = 1 }").Only;

        point.AssertClose("xy_mean", 8 / 3.0 * point["z_mean"], 1e-3);
    }
}
