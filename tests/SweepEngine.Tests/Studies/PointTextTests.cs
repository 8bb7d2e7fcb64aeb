using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

public sealed class PointTextTests : IDisposable
{
    private const string Doubling = "analysis = 'evaluate'\nequations = 'y = a*K'\npoints = 'sites.csv'\n";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TextStaysWithItsRowUnderOtherAxesAndInEffects()
    {
        var study = Load(
            "site,K,status\n\"Bay, north\",1,none\nÅland,2,\n=1+1,3,grazed\n",
            "equations = 'y = a*b*K'\nanalysis = 'evaluate'\npoints = 'sites.csv'\nparameters.a = [1, 2]\n"
            + "cases = { one = { b = 1 }, two = { b = 2 } }\neffects.control = 'one'");

        using var run = new TestRun(study);

        Assert.Equal(
            [("Bay, north", 1.0, "none"), ("Åland", 2, null), ("=1+1", 3, "grazed")],
            run.Query("select distinct site, K, status_2 from points where status = 'ok' order by K")
                .Select(row => (row.Text("site"), row["K"], row.Text("status_2"))));
        Assert.Equal(
            [("Bay, north", 1.0), ("Åland", 2), ("=1+1", 3)],
            run.Query("select distinct site, K from effects where response = 1 order by K")
                .Select(row => (row.Text("site"), row["K"])));
    }

    [Fact]
    public void TheTextOfALongParquetTableIsCarried()
    {
        Duck.Query("copy (select 'site' || i as site, i as K from range(10000) t(i)) "
            + $"to {Duck.Quote(folder["sites.csv"])} (format parquet)");

        using var run = new TestRun(StudyLoader.Load(folder.Write("study.toml", Doubling + "parameters.a = 2")));

        Assert.Equal(10_000, run.Query("select count(*) as n from points where site = 'site' || K::int")[0]["n"]);
    }

    [Fact]
    public void ARowThatSumsUpTheOthersGetsAWarning() => Assert.Contains(
        "sites.csv:4: The row 'Total'", Assert.Single(Load("site,K\nBay,1\nCape,2\nTotal,3\n").Warnings));

    [Fact]
    public void AStoredStudyFollowsItsText()
    {
        var resolved = Load("site,K\nBay,1\nCape,2").ResolvedText;

        Assert.NotEqual(resolved, Load("site,K\nCape,1\nBay,2").ResolvedText);
        Assert.Equal(resolved, Loading.Parse(resolved).ResolvedText);
    }

    [Theory]
    [InlineData("kind = 'time'\noverlay = 'u_init'")]
    [InlineData("kind = 'time'\nat.u_init = 2")]
    [InlineData("kind = 'line'\nx = 'u_init'\nlog = ['u_init']\nlimits.u_init = [1, 2]")]
    public void APictureMayNameAStartAsItsColumnDoes(string plot)
    {
        var study = Loading.Parse(
            "analysis = 'trajectory'\nequations = 'du/dt = -u'\ninitial.u = [1, 2]\n"
            + $"time = {{ end = 1, samples = [0, 1] }}\n[[plot]]\n{plot}");

        var request = Assert.Single(study.Plots);
        Assert.True(request.Overlay == "u" || request.X == "u" || request.At.ContainsKey(0));
        Assert.Empty(study.Warnings);
    }

    private StudyDefinition Load(string csv, string study = Doubling + "parameters.a = 2")
    {
        folder.Write("sites.csv", csv);
        return StudyLoader.Load(folder.Write("study.toml", study));
    }
}
