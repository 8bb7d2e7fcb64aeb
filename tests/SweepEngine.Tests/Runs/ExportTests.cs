using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class ExportTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("points", "all.csv")]
    [InlineData("points", "all.parquet")]
    [InlineData("samples", "new/samples.CSV")]
    [InlineData("samples", "samples.parquet")]
    public void AnExportHasEveryBitOfEveryRowInOrder(string table, string file)
    {
        // Points with k below -1 blow up, which gives the table nulls and a second status.
        using var run = TestRun.Of(Examples.Decay.Replace("-k * x", "-k * x^2"), "k=-1.01:2:20001", "x=0.5,1");
        Outcome.OfSweep("export", run.Folder, scratch[file], "--table", table).Expect();
        var source = file.EndsWith(".parquet", StringComparison.Ordinal) ? "read_parquet" : "read_csv";
        var exported = Duck.Query($"select * from {source}({Duck.Quote(scratch[file])})");
        var stored = run.Rows(table);
        Assert.Contains(run.Rows(), row => row.IsNull("x_final"));
        Assert.Equal(stored[0].Names, exported[0].Names);
        Assert.True(stored.SelectMany(row => row.Values).SequenceEqual(exported.SelectMany(row => row.Values)));
    }

    [Fact]
    public void AParquetExportIsCompressedAndKeepsTypesNullsAndTheStudy()
    {
        using var run = TestRun.Of("""
            analysis = "equilibrium"
            equations = "N' = N*(1 - N/K) - m*N"
            initial.N = 1
            parameters.m = { from = 0.1, to = 2, count = 40 }
            cases = { "=é" = { K = 1 }, "" = { K = 2 } }
            hydra = [{ species = "N", mortality = "m" }]
            """);
        var file = Duck.Quote(scratch["all.parquet"]);
        Outcome.OfSweep("export", run.Folder, scratch["all.parquet"]).Expect();
        var exported = Duck.Query($"from {file}");
        Assert.Equal(run.Rows().SelectMany(row => row.Values), exported.SelectMany(row => row.Values));
        var chunks = Duck.Query($"from parquet_metadata({file})");
        Assert.All(chunks, chunk => Assert.Equal("ZSTD", chunk.Text("compression")));
        Assert.Equal(run.Stored.Manifest.Study, PartStamp.Read(scratch["all.parquet"]).Study);
    }

    [Fact]
    public void NamesThatLookLikeFormulasStayTextAndNumbersStayNumbers()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = "θ = -a"
            [parameters]
            a = 1.5
            [cases]
            "=1+1" = {}
            "-cue, \"odd\"" = {}
            """);
        Outcome.OfSweep("export", run.Folder, scratch["all.csv"]).Expect();
        Assert.Equal(
            "\uFEFFpoint,case,status,θ_value\n0,'=1+1,ok,-1.5\n1,\"'-cue, \"\"odd\"\"\",ok,-1.5\n",
            System.Text.Encoding.UTF8.GetString(File.ReadAllBytes(scratch["all.csv"])));
    }

    [Theory]
    [InlineData("R+C", "R+C")]
    [InlineData("+kill", "'+kill")]
    [InlineData("'+kill", "''+kill")]
    [InlineData("'tis", "'tis")]
    [InlineData("@sum", "'@sum")]
    [InlineData(" =1", "' =1")]
    [InlineData("\tx", "\"'\tx\"")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("", "\"\"")]
    public void ACellIsNeverAFormula(string text, string cell) => Assert.Equal(cell, CsvFile.Cell(text));

    [Fact]
    public void AnExportReplacesAnEarlierOneButNoOtherFile()
    {
        using var run = TestRun.Of(Examples.Decay, "k=1");
        foreach (var name in new[] { "mine.csv", "mine.parquet" })
        {
            var theirs = scratch.Write(name, "field,data\n");
            Assert.Contains("--force", Outcome.OfSweep("export", run.Folder, theirs).Expect(2).Error);
            Assert.Equal("field,data\n", File.ReadAllText(theirs));
            Outcome.OfSweep("export", run.Folder, theirs, "--force").Expect();
            Outcome.OfSweep("export", run.Folder, theirs).Expect();
        }
    }

    [Theory]
    [InlineData("all.xlsx", "points", ".csv or .parquet")]
    [InlineData("all.csv", "peaks", "It has points, samples")]
    [InlineData("points/all.parquet", "points", "among a table's parts")]
    public void AnExportThatCannotBeMadeIsRefused(string file, string table, string reason)
    {
        using var run = TestRun.Of(Examples.Decay, "k=1");
        var refusal = Outcome.OfSweep("export", run.Folder, Path.Combine(run.Folder, file), "--table", table).Expect(2);
        Assert.Contains(reason, refusal.Error);
    }

    public void Dispose() => scratch.Dispose();
}
