using static SweepEngine.Tests.Continuation.Diagrams;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>Branches of cycles that have closed forms, or published landmarks.</summary>
public class CycleTests
{
    [Fact]
    public void BautinsCyclesHaveTheirRadiiMeansAndMultipliers()
    {
        using var run =
            Run($"{Bautin}; z' = q - z", "x = -1, y = 0.1, z = 0", $"mu = {Range(-2, 1, 7)}, b = 2", "observe = ['q']");
        Close([-1], run.Found("fold-of-cycles", "mu").Select(row => row["mu"]));
        Assert.Equal("subcritical", Assert.Single(run.Found("hopf", "mu")).Text("criticality"));
        Assert.All(Assert.Single(run.Paths("cycles")).Skip(1), row =>
        {
            var q = row["q_mean"];
            Close(q * q - 2 * q, row["mu"], 1e-7, 1e-9);
            Close([2 * Math.PI, Math.Sqrt(q), -Math.Sqrt(q), q],
                [row["period"], row["x_max"], row["y_min"], row["z_mean"]], 1e-7);
            Close(Math.Exp(2 * Math.PI * Math.Max(-1, 4 * q * (1 - q))), row["multiplier"], 1e-6);
        });
    }

    [Fact]
    public void ACycleWithAMultiplierOf1e40IsFollowed()
    {
        using var run = Run($"{Bautin}; z' = 15*(z - q)", "x = -1, y = 0.1, z = -1", $"mu = {Range(-1, 2, 4)}, b = -1");
        var cycle = Assert.Single(run.Query("select * from cycles where mu = 2"));
        Close([1, Math.Exp(30 * Math.PI)], [cycle["z_mean"], cycle["multiplier"]], 1e-6);
        Assert.Equal(["hopf"], run.Rows("bifurcations").Select(row => row.Text("kind")));
    }

    [Fact]
    public void VanDerPolsCycleGoesThroughBothCanardExplosions()
    {
        using var run = Run("x' = 100*(y - x^3/3 + x); y' = a - x", "x = -1, y = -1", $"a = {Range(-1.5, 1.5, 3)}");
        var branch = Assert.Single(run.Paths("cycles"));
        Assert.Equal(("hopf", "hopf"), branch.Ends());

        // The explosion is at 1 - e/8 - 3 e^2/32 - 173 e^3/1024, and at a = 0 the period is that of mu = 10, over 10.
        Assert.All(branch.Where(row => row["x_max"] - row["x_min"] is > 1.5 and < 3), row =>
            Close(0.998740456, Math.Abs(row["a"]), 1e-8));
        Close(1.907836957, branch.Single(row => row["a"] == 0)["period"], 1e-8);
    }

    [Fact]
    public void LorenzsUnstableCyclesEndAtTheHomoclinicExplosion()
    {
        const string Lorenz = "x' = 10*(y - x); y' = x*(rho - z) - y; z' = x*y - 8/3*z";
        using var run = Run(Lorenz, "x = 1, y = 1, z = 1", $"rho = {Range(10, 30, 3)}");
        Close([13.926557, 13.926557], run.Found("homoclinic", "rho").Select(row => row["rho"]), 1e-5);
        Assert.DoesNotContain(run.Rows("cycles"), row => row.Text("stability") == "stable");
    }

    [Fact]
    public void ACycleThatNoHopfPointLeadsToIsFollowedFromTheAttractorSearch()
    {
        // On the unit circle the angle moves at w - sin(angle), so an equilibrium stops it at w = 1.
        using var run = Run(
            "g = 1 - x^2 - y^2; x' = g*x - (w - y)*y; y' = g*y + (w - y)*x",
            "x = -1, y = 0.1",
            $"w = {Range(0.5, 2, 4)}",
            WithCycles,
            "attractor");
        var branch = Assert.Single(run.Paths("cycles"));
        Assert.All(branch.Where(row => row["w"] > 1.001), row =>
            Close(2 * Math.PI / Math.Sqrt(row["w"] * row["w"] - 1), row["period"], 1e-7));
        Close([1], run.Found("homoclinic", "w").Select(row => row["w"]), 1e-4);
    }

    [Fact]
    public void ACycleThatOnlyAFurtherStartReachesIsFollowedToo()
    {
        // The initial state lies inside the unstable cycle, and comes to rest. Neither cycle meets a Hopf point here.
        using var run = Run(
            Bautin,
            "x = -0.3, y = 0.1",
            $"mu = {Range(-0.75, -0.36, 2)}, b = 2",
            $"{WithCycles}\nattractor = {{ starts = 16 }}",
            "attractor");
        Assert.All(run.Rows(), row => Assert.Equal("equilibrium", row.Text("regime")));
        var branch = Assert.Single(run.Paths("cycles"));
        Close([Math.Sqrt(1.5), Math.Sqrt(1.8)], [branch[0]["x_max"], branch[^1]["x_max"]], 1e-7);
    }

    [Fact]
    public void EachOfTwoForcedCyclesIsFollowedFromItsOwnStateAndPhase()
    {
        // With u = x - a sin(2 pi t), the rate is u - u^3, so there is a stable cycle at each of u = -1 and u = 1.
        using var run = Run(
            "u = x - a*sin(2*pi*t); x' = u - u^3 + 2*pi*a*cos(2*pi*t)",
            "x = -0.5",
            $"a = {Range(3, 4, 2)}",
            $"{WithCycles}\nattractor = {{ starts = 8 }}",
            "attractor");
        var branches = run.Paths("cycles");
        Close([-1, 1], branches.Select(branch => branch[0]["x_mean"]).Order(), 1e-7);
        Assert.All(branches.SelectMany(branch => branch), row =>
            Close([row["x_mean"] + row["a"], Math.Exp(-2)], [row["x_max"], row["multiplier"]], 1e-7));
        Assert.Empty(run.Summary.Notes);
    }

    [Fact]
    public void ACycleWhoseHopfPointLiesOutsideTheRangeIsFoundAllTheSame()
    {
        using var run = Run(Bautin, "x = -0.1, y = 0.1", $"mu = {Range(2, 6, 3)}, b = -1");
        var branch = Assert.Single(run.Paths("cycles"));
        Close([1, Math.Sqrt(2)], [branch[0]["x_max"], branch[^1]["x_max"]], 1e-7);
    }

    [Fact]
    public void ASpeciesThatInvadesACycleStartsABranch()
    {
        using var run = Run(
            $"{Bautin}; N' = N*(2*x^2 - 1 - N)", "x = -1, y = 0.1, N = 1", $"mu = {Range(-1, 6, 8)}, b = -1");
        Close([2], run.Found("transcritical", "mu", "period > 0").Select(row => row["mu"]), 1e-7);
        var invaded = Assert.Single(run.Query("select * from cycles where mu = 6 and stability = 'stable'"));
        Close(1, invaded["N_mean"], 1e-7);
    }

    [Fact]
    public void ASeasonMayBeSweptAndMayJump()
    {
        using var run = Run(
            "x' = (mod(t, P) < 0.3*P) - x", "x = 0.5", $"P = {Range(1, 5, 3)}", WithCycles, "attractor");
        var branch = Assert.Single(run.Paths("cycles"));
        Assert.Equal(("range", "range"), branch.Ends());
        Assert.All(branch, row => Close(
            [row["P"], 0.3, (1 - Math.Exp(-0.3 * row["P"])) / (1 - Math.Exp(-row["P"])), Math.Exp(-row["P"])],
            [row["period"], row["x_mean"], row["x_max"], row["multiplier"]],
            1e-7));
    }

    [Fact]
    public void AModelWithEventsIsNotContinuedAndTheSummarySaysSo()
    {
        const string Cull = "event = [{ name = 'cull', every = 1, set = { N = 'N*(1 - h)' } }]";
        using var run = Run("N' = N*(1 - N)", "N = 0.5", $"h = {Range(0.1, 0.3, 2)}", Cull, "attractor");
        Assert.DoesNotContain("bifurcations", run.Summary.Tables);
        Assert.Contains(run.Summary.Notes, note => note.Contains("events"));
    }
}
