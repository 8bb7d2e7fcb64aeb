using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class ShardTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    [Fact]
    public void ShardsStartedTogetherShareThePointsAndAPlainRunFillsTheGap()
    {
        var study = scratch.Write("decay.toml", Examples.Decay);
        string[] run = ["run", study, "--out", scratch["out"], "--backend", "cpu", "--points-only"];
        var shards = Enumerable.Range(0, 3)
            .Select(i => new ChildProcess(ChildProcess.SweepPath, [.. run, "--force", "--shard", $"{i}/4"]))
            .ToList();
        shards.ForEach(shard => shard.Wait().Expect());
        shards.ForEach(shard => shard.Dispose());
        var stored = Duck.Query(
            $"select count(*) as rows, count(distinct point) as points from {Duck.Table(scratch["out"])}")[0];
        Assert.Equal(stored["rows"], stored["points"]);
        Assert.InRange(stored["rows"] / 20002, 0.73, 0.77);

        string[][] readers = [["export", scratch["out"], scratch["all.csv"]], ["plot", scratch["out"]]];
        foreach (var command in readers)
        {
            var refusal = Outcome.OfSweep(command).Expect(2).Error;
            Assert.Contains($"{20002 - stored["rows"]:N0} of 20,002 points (part-00003.parquet, ", refusal);
        }

        Assert.Contains($"{20002 - stored["rows"]:N0} left", Outcome.OfSweep(run).Expect().Out);
        using var whole = TestRun.Of(Examples.Decay);
        Examples.AssertSameRows(whole.Folder, scratch["out"]);
        Examples.AssertSameRows(whole.Folder, scratch["out"], "samples");
    }

    [Theory]
    [InlineData(30, 4)]
    [InlineData(400, 7)]
    [InlineData(1_000_000, 16)]
    [InlineData(10_000_000_000, 100)]
    public void EveryShardGetsTheSameShareOfEveryStretchOfTheGrid(long points, int shards)
    {
        var study = StudyLoader.Parse("analysis = \"evaluate\"\nequations = \"y = a + b\"\n[parameters]\na = 1\nb = 1",
            overrides: [$"a=0:1:{points / 10}", "b=0:1:10"]);
        var layout = PartLayout.For(study, 5, shards);
        var owned = Enumerable.Range(0, shards).Select(index => layout.PartsOf(new Shard(index, shards))).ToList();
        Assert.Equal(Enumerable.Range(0, layout.Parts), owned.SelectMany(parts => parts).Order());
        Assert.All(owned, parts =>
        {
            Assert.Equal(Enumerable.Range(0, parts.Count), parts.Select(part => part / shards));
            Assert.InRange(layout.Count(parts), points / shards * 0.93 - 1, points / shards * 1.07 + 1);
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(50)]
    public void TheCasesOfAGridPointShareAPart(int shards)
    {
        var study = StudyLoader.Parse(Examples.Decay + "\n[cases]\na = {}\nb = {}\nc = {}");
        Assert.Equal(0, PartLayout.For(study, 20, shards).PartPoints % 3);
    }

    [Fact]
    public void AShardWithNoPointsEndsWell()
    {
        var study = scratch.Write("decay.toml", Examples.Decay);
        var shard = Outcome.OfSweep("run", study, "--out", scratch["out"], "--set", "k=1", "--shard", "4/5").Expect();
        Assert.Contains("0 points", shard.Out);
    }

    public void Dispose() => scratch.Dispose();
}
