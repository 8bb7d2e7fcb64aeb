using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Papers.Paper;

namespace SweepEngine.Tests.Papers;

public class KrivanTests
{
    [Fact]
    public void Figure2FearLetsAllThreeLevelsRiseWithEnrichment()
    {
        using var run = Run("krivan-fig2", "K=5:100:20");
        List<DuckRow> Full(string panel) => run.Case($"panel-{panel}").FindAll(row => row["K"] > 27);

        Assert.All("ABC", panel =>
            AssertClose([8, 80 / 3.0], run.Case($"panel-{panel}", "contours").Boundaries("transcritical", "K")));
        Assert.All(Full("A"), row => AssertClose([14, 0.3 * row["K"]], [row["C_eq"], row["R_eq"]]));
        Assert.All(["R_eq", "C_eq", "P_eq"], column =>
            Assert.Equal(("rises", "rises"), (Full("B").Course(column), Full("C").Course(column))));
        Assert.All(Full("B"), row => Assert.True(row["R_eq"] < 0.3 * row["K"]));
        Assert.All(Full("C"), row => Assert.True(row["R_eq"] > 0.3 * row["K"]));
    }

    [Fact]
    public void Figure3KillingActsLinearlyAndFearGivesConsumersAHump()
    {
        using var run = Run("krivan-fig3-predators", "P=0:15:61");
        var (killed, frightened) = (run.Case("panel-A"), run.Case("panel-B"));

        Assert.All(killed.Where(row => row["P"] < 14.4), row =>
            AssertClose([8 + 5 * row["P"], 18 - 1.25 * row["P"]], [row["R_eq"], row["C_eq"]]));
        Assert.All(frightened.Where(row => row["P"] < 11.5), row =>
            AssertClose(8 * Math.Exp(0.2 * row["P"]), row["R_eq"]));
        Assert.Equal("rises falls flat", frightened.Course("C_eq"));
        AssertClose(18, frightened[0]["C_eq"]);
        Assert.Equal(8, frightened.MaxBy(row => row["C_eq"])["P"]);
        AssertClose([14.4, Fact("chain_thresholds", "3B: P at which consumers are lost (K=80)")],
            [Threshold(run, "A", "P"), Threshold(run, "B", "P")]);
    }

    [Fact]
    public void Figure3EnrichmentGoesToConsumersOnceTheyPersist()
    {
        using var run = Run("krivan-fig3-enrichment", "K=5:100:20");

        AssertClose([13, Fact("chain_thresholds", "3B: K at which consumers invade (P=1)")],
            [Threshold(run, "A", "K"), Threshold(run, "B", "K")]);
        Assert.All("AB", panel => Assert.Equal("rises flat", run.Case($"panel-{panel}").Course("R_eq")));
        Assert.All("AB", panel => Assert.EndsWith("rises", run.Case($"panel-{panel}").Course("C_eq")));
    }

    [Fact]
    public void Figure4ExcludesEachSpeciesOverTheRightPredatorDensities()
    {
        using var run = Run("krivan-fig4", "P=0:10:101");

        Assert.All(ReferenceTable.Read("two_resource_exclusion"), known =>
        {
            var rows = run.Case($"panel-{known.Text["panel"][1]}");
            Assert.Equal(101, rows.Count);
            var density = $"{known.Text["species"]}_eq";
            Assert.All(rows, row =>
                Assert.Equal(row["P"] >= known["P_from"] && row["P"] < known["P_to"], row[density] == 0));
        });
    }

    private static double Threshold(TestRun run, string panel, string axis) =>
        Assert.Single(run.Case($"panel-{panel}", "contours").Boundaries("transcritical", axis));
}
