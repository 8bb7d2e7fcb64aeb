using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>Results that an earlier release stored, which are kept in the folder Format1.</summary>
public sealed class EarlierResultsTests : IDisposable
{
    private static readonly string Kept = Repository.PathOf("tests/SweepEngine.Tests/Runs/Format1");

    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("enrichment", "points", 60, "R_eq - least(K, if(\"case\" = 'usual', 1 / 35, 0.1))")]
    [InlineData("enrichment", "contours where kind = 'hopf'", 2, "K - if(\"case\" = 'usual', 13 / 105, 4 / 15)")]
    [InlineData("enrichment", "effects where quantity = 'R_eq' and K > 0.105", 20, "response - 2.5")]
    [InlineData("cycles", "peaks where kind = 'max' and mu > 0", 8, "value - sqrt(mu)")]
    [InlineData("decay", "samples", 9, "x_t - exp(-2 * k * t)")]
    public void TheyExportTheirClosedFormValues(string name, string selection, int rows, string error)
    {
        var table = selection.Split(' ')[0];
        Outcome.OfSweep("export", Path.Combine(Kept, name), scratch["table.csv"], "--table", table).Expect();
        var found = Duck.Query(
            $"select abs({error}) as error from {Duck.Quote(scratch["table.csv"])}{selection[table.Length..]}");
        Assert.Equal(rows, found.Count);
        Assert.All(found, row => Assert.InRange(row["error"], 0, 1e-5));
    }

    [Theory]
    [InlineData("enrichment")]
    [InlineData("cycles")]
    [InlineData("decay")]
    public void TheyPlot(string name)
    {
        var drawn = Outcome.OfSweep("plot", Copy(name)).Expect().Out.Split(
            Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal([".html", ".png", ".svg"], drawn.Select(Path.GetExtension).Distinct().Order());
        Assert.All(drawn, path => Assert.InRange(new FileInfo(path).Length, 1000, long.MaxValue));
    }

    [Fact]
    public void TheyResume()
    {
        var folder = Copy("enrichment");
        var summary = Outcome.OfSweep("run", Path.Combine(Kept, "enrichment.toml"), "--out", folder, "--points-only")
            .Expect().Out;
        Assert.Contains("already computed", summary);
    }

    public void Dispose() => scratch.Dispose();

    private string Copy(string name)
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Kept, name), "*", SearchOption.AllDirectories))
        {
            var copy = scratch[Path.GetRelativePath(Kept, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }

        return scratch[name];
    }
}
