using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>What the commands and the library do with parts that have changed since they were written.</summary>
public sealed class DamageTests : IDisposable
{
    private const string Study = """
        analysis = "equilibrium"
        equations = "N' = N*(r - 0.3 - N)"
        initial.N = 1
        parameters.r = { from = 0, to = 1, count = 200 }
        """;

    private readonly ScratchFolder scratch = new();

    private string Out => scratch["out"];

    [Theory]
    [InlineData("points", "N_eq")]
    [InlineData("contours", "r")]
    public void AChangedBitIsNamedRefusedAndMended(string table, string column)
    {
        Run(Study).Expect();
        Assert.Contains(" 0 damaged", Outcome.OfSweep("verify", Out).Expect().Out);
        var whole = Examples.Parts(Out);
        var part = Path.Combine(Out, table, "part-00000.parquet");
        var end = Duck.Query(
            $"select coalesce(dictionary_page_offset, data_page_offset) + total_compressed_size as place " +
            $"from parquet_metadata({Duck.Quote(part)}) where path_in_schema = '{column}'")[0]["place"];
        var bytes = File.ReadAllBytes(part);
        bytes[(int)end - 3] ^= 1;
        File.WriteAllBytes(part, bytes);

        Assert.Contains($"{part}: A page does not match its checksum, in the column {column}.", Verify(1));
        Assert.Contains(part, Outcome.OfSweep("export", Out, scratch["all.csv"], "--table", table).Expect(2).Error);
        Assert.False(File.Exists(scratch["all.csv"]));
        Assert.Contains("damaged", Outcome.OfSweep("plot", Out).Expect(2).Error);
        Assert.Throws<InputException>(() => RunResults.Open(Out).Read(table).ToList());

        Run(Study).Expect();
        Assert.Equal(whole, Examples.Parts(Out));
    }

    [Fact]
    public void AMissingPartIsDamageOnlyInAFinishedRun()
    {
        Run(Study, "--shard", "0/2").Expect();
        Assert.Contains("unfinished", Verify(0));
        Run(Study, "--points-only").Expect();
        File.Delete(scratch["out/points/part-00001.parquet"]);
        Assert.Contains("part-00001.parquet: It is missing.", Verify(1));
    }

    [Fact]
    public void PartsOfAnotherStudyAreNeverTakenForThisOnes()
    {
        Run(Study).Expect();
        var whole = Examples.Parts(Out);
        using var other = TestRun.Of(Study.Replace("0.3", "0.4"));
        const string Contours = "contours/part-00000.parquet";
        File.Copy(Path.Combine(other.Folder, Contours), Path.Combine(Out, Contours), overwrite: true);
        Assert.Contains("another study", Verify(1));
        Assert.Throws<InputException>(() => RunResults.Open(Out).Read("contours").ToList());
        Run(Study).Expect();
        Assert.Equal(whole, Examples.Parts(Out));

        File.Copy(Path.Combine(other.Folder, "points/part-00000.parquet"), scratch["out/points/part-00007.parquet"]);
        Assert.Contains("part-00007.parquet", Verify(1));
        Assert.Contains("part-00007.parquet", Run(Study).Expect(2).Error);
        Run(Study, "--force", "--points-only").Expect();
        Assert.Equal(1, Examples.CountParts(Out));
    }

    [Fact]
    public void WithoutLocksAShardAddsNothingOnceAnotherStudyIsForcedIn()
    {
        string[] common = ["--out", Out, "--backend", "cpu", "--threads", "1", "--points-only"];
        ChildProcess Start(string name, string study, params string[] options) => new(
            ChildProcess.SweepPath,
            ["run", scratch.Write(name, study), .. common, .. options],
            environment: new() { ["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1" });

        // The shard has minutes of work, in parts of a fraction of a second.
        using var shard = Start("slow.toml", Examples.Slow, "--shard", "0/2", "--set", "k=0:2:100000000");
        ChildProcess.WaitUntil(() => shard.HasExited || Examples.CountParts(Out) > 0, "the shard had stored a part");
        using var forced = Start("forced.toml", Study, "--force");

        forced.Wait().Expect();
        Assert.Contains("taken over", shard.Wait().Expect(1).Error);
        Assert.Equal([Path.Combine("points", "part-00000.parquet")], Examples.Parts(Out).Keys);
        Assert.Contains(" 0 damaged", Verify(0));
    }

    [Fact]
    public void OfTwoStudiesThatBothFoundTheFolderEmptyOnlyOneCanWrite()
    {
        using var run = TestRun.Of(Study);
        var mine = run.Stored.Manifest with { Id = "mine" };
        var theirs = run.Stored.Manifest with { Id = "theirs" };
        var first = new RunFolder(Out);
        var second = new RunFolder(Out);

        Assert.True(first.TryEnter(mine, found: null));
        Assert.True(second.TryEnter(theirs, found: null));
        Assert.Throws<IOException>(() => first.Write(mine));
        second.Write(theirs);
        Assert.False(first.TryEnter(mine, found: null));
        second.Write(theirs);
    }

    [Fact]
    public void AFileThatIsInUseIsWaitedForButNotForEver()
    {
        var tries = 0;
        void FailThreeTimes()
        {
            if (++tries <= 3)
            {
                throw new UnauthorizedAccessException();
            }
        }

        BusyFiles.Retry("part", FailThreeTimes, _ => true, ChildProcess.Patience);
        Assert.Equal(4, tries);

        var refusal = Assert.Throws<IOException>(
            () => BusyFiles.Retry("part", () => throw new UnauthorizedAccessException(), _ => true, TimeSpan.Zero));
        Assert.StartsWith("part is open in another program", refusal.Message);
    }

    public void Dispose() => scratch.Dispose();

    private string Verify(int exitCode) => Outcome.OfSweep("verify", Out).Expect(exitCode).Out;

    private Outcome Run(string study, params string[] options) =>
        Outcome.OfSweep(["run", scratch.Write("study.toml", study), "--out", Out, "--backend", "cpu", .. options]);
}
