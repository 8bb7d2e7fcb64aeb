using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Papers.Paper;

namespace SweepEngine.Tests.Papers;

public class SadowskiTests
{
    private const string Enrichment = "K=1:10:19";

    [Fact]
    public void Figure1SitAndWaitPredatorsCycleOnlyWhenPreyIgnoreThem()
    {
        using var run = Run("sadowski-fig1", Enrichment);
        var rows = run.Rows().ToLookup(row => row["theta"]);

        AssertCyclesStartAtTheHopfPoints(run, "sit-and-wait");
        Assert.Equal("flat", rows[0].Where(row => row.Text("regime") == "equilibrium").Course("C_mean"));
        Assert.Equal(("rises", "rises"), (rows[0.69].Course("C_mean"), rows[5].Course("C_mean")));
        AssertClose(251.903738, rows[0].At("K", 10)["period"], 1e-4);
        Assert.Equal(1.771, rows[0.69].At("K", 10)["P_mean"], 1e-3);
        AssertClose(1.51098726, rows[0].At("K", 10)["P_mean"], 1e-4);
    }

    [Fact]
    public void Figure2MobilePredatorsCycleAtEveryResponseAndHoldPreyDown()
    {
        using var run = Run("sadowski-fig2", Enrichment);
        var steady = run.Rows().FindAll(row => row.Text("regime") == "equilibrium");

        AssertCyclesStartAtTheHopfPoints(run, "mobile");
        Assert.All(steady, row => Assert.InRange(row["C_max"], 1.06, 1.49));
        Assert.Equal("rises", steady.Where(row => row["theta"] == 5).Course("C_mean"));
    }

    [Fact]
    public void Figure3PredatorsBreakEvenOnEquation7AndTheModesDifferInAttackRate()
    {
        using var run = Run("sadowski-fig3-surface", "P=0:2:21", "C=0:6:21");
        var line = run.Rows("contours").FindAll(row => row["level"] == 0.5);

        Assert.Equal(4, line.DistinctBy(row => (row["theta"], row.Text("case"))).Count());
        Assert.All(line, row => AssertClose(Equation7(row, row["P_init"]), row["C_init"], 1e-2));
        Assert.All(["sit-and-wait", "mobile"], mode =>
            AssertClose(Fact("foraging_mode_claims", $"{mode}: alphaP at theta=0"), run.Case(mode)[0]["aP_value"]));
    }

    [Fact]
    public void Figure3PathsAtLowEnrichmentEndOnEquation7()
    {
        using var run = Run("sadowski-fig3-paths", "K=3,5");

        Assert.Equal(8, run.Rows().Count);
        Assert.All(run.Rows(), row => AssertClose(Equation7(row, row["P_final"]), row["C_final"], 1e-3));
    }

    [Fact]
    public void Figure4MatchesEveryCellAndTheMobileHopfCurvePeaksNearAQuarter()
    {
        using var run = Run("sadowski-fig4", "K=0.1:10:60", "theta=0:5:60");
        List<DuckRow> Hopf(string mode) => run.Case(mode, "contours").FindAll(row => row.Text("kind") == "hopf");

        Assert.All(["sit-and-wait", "mobile"], mode => AssertCells($"fig4-{mode}", run.Case(mode), "K"));
        AssertClose(Fact("foraging_mode_claims", "sit-and-wait: largest theta with a Hopf point at K<=10"),
            Hopf("sit-and-wait").Max(row => row["theta"]), 1e-7);
        var peak = Hopf("mobile").MaxBy(row => row["K"]);
        Assert.Single(Hopf("mobile").DistinctBy(row => row["curve"]));
        Assert.Equal(0.25508, peak["theta"], 0.043);
        Assert.Equal(9.23301, peak["K"], 0.01);
    }

    [Fact]
    public void Figure5MatchesEveryCellAndPreyFollowBothSpeedsOrMostlyThePredators()
    {
        using var run = Run("sadowski-fig5", "w=0:5:60", "gamma=0:5:60");
        var rows = run.Rows().ToLookup(row => row["theta"]);

        Assert.All([0, 0.69, 5], theta =>
            AssertCells(FormattableString.Invariant($"fig5-theta{theta}"), [.. rows[theta]], "w"));
        var unafraid = rows[0].Where(row => row.Text("present") == "R+C+P");
        Assert.All(unafraid, row => AssertClose(1 / 0.375 / double.Hypot(row["w"], row["gamma"]), row["C_eq"]));

        var afraid = rows[5].Where(row => row.Text("regime") == "stable" && row["w"] >= 1 && row["gamma"] >= 1);
        double MeanSpread(string held) => afraid.GroupBy(row => row[held])
            .Average(line => line.Max(row => row["C_eq"]) - line.Min(row => row["C_eq"]));
        Assert.True(MeanSpread(held: "gamma") > 3 * MeanSpread(held: "w"));
    }

    private static double Equation7(DuckRow row, double predators)
    {
        var (w, gamma) = row.Text("case") == "mobile" ? (1.79, 1.75) : (0.71, 3.5);
        return 0.1 / ((0.2 - 0.1 * 0.5) * 0.25 * double.Hypot(w, gamma * Math.Exp(-row["theta"] * predators)));
    }

    private static void AssertCyclesStartAtTheHopfPoints(TestRun run, string community)
    {
        var hopf = ReferenceTable.Read("foraging_mode_hopf").Where(row => row.Text["community"] == community)
            .ToDictionary(row => row["theta"]);
        Assert.All(run.Rows(), row =>
            Assert.Equal(row["K"] > hopf[row["theta"]]["K_hopf"] ? "cycle" : "equilibrium", row.Text("regime")));
    }

    private static void AssertCells(string map, List<DuckRow> rows, string firstAxis)
    {
        var known = ReferenceTable.Read("foraging_mode_maps").FindAll(row => row.Text["map"] == map);
        var transposed = known[0].Text["column_axis"] == firstAxis;
        char Cell(int row, int column) => known[row].Text["cells"][column];
        char Expected(int point) => transposed ? Cell(point % 60, point / 60) : Cell(point / 60, point % 60);
        Assert.Equal(
            string.Concat(Enumerable.Range(0, 60 * 60).Select(Expected)),
            string.Concat(rows.Select(row => row.Text("present") == "R+C+P" ? row.Text("regime")[0] : 'n')));
    }
}
