using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Papers.Paper;

namespace SweepEngine.Tests.Papers;

public class DavidsonTests
{
    [Fact]
    public void Figure2PreyRespondOnlyAboveAThresholdAndTheShareOfTheNcePeaks()
    {
        using var run = Run("davidson-fig2", "P=0:2:41");
        var rows = run.Rows();

        AssertMatches("2", rows.Skip(1), "P", known => known["P"], 8);
        Assert.Equal("flat falls", rows.Course("s_opt"));
        Assert.True(rows[0].IsNull("nce_share"));
        Assert.Equal(1.1, rows.Skip(1).MaxBy(row => row["nce_share"])["P"], 1e-9);
    }

    [Fact]
    public void Figure3FastPredatorsLeaveLittleToGainBySlowingDown()
    {
        using var run = Run("davidson-fig3", "v=0:2.5:51");

        AssertMatches("3", run.Case("stated"), "v", known => known["v"], 9);
        AssertMatches("3cd-fixed-k", run.Case("drawn"), "v", known => known["v"], 9);
        Assert.Equal(("rises", "falls"), (run.Case("stated").Course("s_opt"), run.Case("stated").Course("nce_share")));
    }

    [Fact]
    public void Figure4TheShareIsHumpedUnlessTheNceIsMeasuredFromOne()
    {
        using var run = Run("davidson-fig4", "rate=0.1:1.3:25");
        var rows = run.Rows();

        AssertMatches("4", rows, "rate", known => 1 / known["h"], 7);
        Assert.Equal("rises", rows.Course("s_opt"));
        Assert.Equal("rises falls", rows.Course("nce_share"));
        Assert.Equal("falls", rows.Course("share_drawn_opt"));
        Assert.Equal(0.61, rows.At("rate", 0.5)["nce_drawn_opt"], 0.005);
    }

    [Fact]
    public void Figure5TheRefugeIsAllOrNothingUnlessGrowthSatiates()
    {
        using var run = Run("davidson-fig5");

        Assert.All(ReferenceTable.Read("iref_refuge")[..3].Zip(run.Rows()), pair => AssertClose(
            [pair.First["delta_opt"], pair.First["CE"], pair.First["NCE"]],
                [pair.Second["delta_opt"], pair.Second["ce"], pair.Second["nce"]]));
    }

    [Theory]
    [InlineData("davidson-s1", "P=0.45,0.9", 4)]
    [InlineData("davidson-s2a", "P=0.05:2.5:50", 50)]
    [InlineData("davidson-s2b", "v=0.05:2.5:50", 50)]
    public void UnderTheRatioRuleTheOptimumFollowsPredatorSpeedAlone(string study, string size, int points)
    {
        using var run = Run(study, size);

        Assert.Equal(points, run.Rows().Count);
        Assert.All(run.Rows(), row =>
            AssertClose(Math.Cbrt(Math.Pow(row.Names.Contains("v") ? row["v"] : 0.2, 2) / 8), row["s_opt"]));
    }

    private static void AssertMatches(
        string figure, IEnumerable<DuckRow> rows, string axis, Func<ReferenceRow, double> place, int shared)
    {
        var pairs = (
            from known in ReferenceTable.Read("iref_displacement")
            where known.Text["figure"] == figure
            join row in rows on Math.Round(place(known), 9) equals Math.Round(row[axis], 9)
            select (known, row)).ToList();
        Assert.Equal(shared, pairs.Count);
        Assert.All(pairs, pair => AssertClose(
            [pair.known["s_opt"], pair.known["CE"], pair.known["NCE"], pair.known["fitness"]],
            [pair.row["s_opt"], pair.row["ce"], pair.row["nce"], pair.row["fitness"]]));
    }
}
