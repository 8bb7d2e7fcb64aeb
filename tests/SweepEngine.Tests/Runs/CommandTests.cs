using System.Text.RegularExpressions;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class CommandTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("run", "STUDY")]
    [InlineData("rnu STUDY", "rnu")]
    [InlineData("run STUDY --froce", "--froce")]
    [InlineData("run missing.toml", "missing.toml")]
    [InlineData("run STUDY --set kk=1", "kk")]
    [InlineData("run STUDY --backend gpu", "auto, cpu, cuda")]
    [InlineData("run STUDY --threads 0", "from 1")]
    [InlineData("run STUDY --threads many", "whole number")]
    [InlineData("run STUDY --shard 4/4", "0 to N - 1")]
    [InlineData("run STUDY --shard 2", "I/N")]
    [InlineData("run STUDY --out ", "--out")]
    [InlineData("new foraging-mod", "foraging-mode")]
    [InlineData("plot nowhere", "no run.json")]
    [InlineData("export nowhere all.csv", "no run.json")]
    [InlineData("submit STUDY --print", "--shards")]
    [InlineData("submit STUDY --print --shards 0", "at least 1")]
    [InlineData("submit STUDY --print --shards 2 -- --array=1-5", "--shards")]
    public void BadInputExitsWithTwoAndNoStackTrace(string line, string hint)
    {
        var study = scratch.Write("decay.toml", Examples.Decay);
        var outcome = Outcome.OfSweep([.. line.Split(' ').Select(word => word is "STUDY" ? study : word)]).Expect(2);
        Assert.Contains(hint, outcome.Error);
        Assert.DoesNotContain("Exception", outcome.Error);
        Assert.Empty(outcome.Out);
    }

    [Fact]
    public void CheckDescribesTheStudyAndEstimatesItsDisk()
    {
        var study = scratch.Write("decay.toml", Examples.Decay);
        var report = Outcome.OfSweep("check", study, "--backend", "cpu").Expect().Out;
        string[] expected = ["k: 10,001 values from 0 to 2", "x: 1, 3", "20,002", "x_final"];
        Assert.All(expected, words => Assert.Contains(words, report));
        Assert.Matches(@"time\s+(at most|about)", report);

        using var run = TestRun.Of(Examples.Decay);
        var parts = Directory.GetFiles(run.Folder, "*.parquet", SearchOption.AllDirectories);
        var kilobytes = parts.Sum(file => new FileInfo(file).Length) / 1e3;
        var estimate = double.Parse(Regex.Match(report, @"disk\s+about ([\d.]+) kB").Groups[1].Value, provider: null);
        Assert.InRange(estimate / kilobytes, 0.7, 1.4);
    }

    [Fact]
    public void AStudyTooLargeForTheDiskIsRefusedBeforeItStarts()
    {
        var study = scratch.Write("decay.toml", Examples.Decay);
        string[] huge = ["--set", "k=0:1:1000000", "--set", "x=0:1:1000000"];
        var refusal = Outcome.OfSweep(["run", study, "--out", scratch["out"], .. huge]).Expect(2);
        Assert.Contains("TB of disk", refusal.Error);
        Assert.False(Directory.Exists(scratch["out"]));
    }

    [Fact]
    public void EveryListedModelGivesAStudyThatLoads()
    {
        var names = Outcome.OfSweep("models").Expect().Out.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ')[0]);
        Assert.Contains("foraging-mode", names);
        Assert.All(names, name => Assert.True(Study.Parse(Outcome.OfSweep("new", name).Expect().Out).Points > 1));
    }

    [Theory]
    [InlineData("trajectory", "x' = k * x^2", "[time]\nend = 10", "not-finite", "[time] end")]
    [InlineData("trajectory", "x' = k * cos(40 * t)",
        "[time]\nend = 100\n[solver]\nmax_steps = 20", "step-limit", "max_steps")]
    [InlineData("trajectory", "x' = -1e6 * k * (x - cos(t))",
        "[time]\nend = 9\n[solver]\nmethod = \"dopri5\"\nmax_steps = 999", "step-limit", "method")]
    [InlineData("equilibrium", "x' = k + x^2", "", "no-convergence", "[initial]")]
    [InlineData("attractor", "x' = -1e-3 * k * x^3", "[time]\nend = 1", "undecided", "[time] end")]
    public void TheSummarySaysWhyPointsFailedAndWhatHelps(
        string analysis, string equation, string settings, string status, string setting)
    {
        var study = scratch.Write("s.toml", $"""
            analysis = "{analysis}"
            equations = "{equation}"
            parameters.k = [1, 2]
            initial.x = 1
            {settings}
            """);
        var summary = Outcome.OfSweep("run", study, "--out", scratch["out"], "--points-only").Expect().Out;
        Assert.Matches($@"2 points \({status}\).*{Regex.Escape(setting)}", summary);
    }

    [Fact]
    public void ARenamedColumnIsAnnounced()
    {
        var study = scratch.Write(
            "s.toml", "analysis = \"evaluate\"\nequations = \"y = k - K\"\n[parameters]\nk = [5, 6]\nK = [1, 2]");
        var warnings = Outcome.OfSweep("run", study, "--out", scratch["out"], "--points-only").Expect().Error;
        Assert.Contains("K is stored as K_2", warnings);
        var rows = Duck.Query($"select * from {Duck.Table(scratch["out"])}");
        Assert.All(rows, row => Assert.Equal(row["k"] - row["K_2"], row["y_value"]));
    }

    [Fact]
    public void TheExecutableWritesToOutUnderTheStudysNameInAnyLocale()
    {
        scratch.Write("my decay.toml", Examples.Decay);
        Outcome Sweep(params string[] arguments)
        {
            using var sweep = new ChildProcess(
                ChildProcess.SweepPath, arguments, scratch.Root, new() { ["LC_ALL"] = "de_DE.UTF-8" });
            return sweep.Wait().Expect();
        }

        Assert.Empty(Sweep("run", "my decay.toml", "--set", "k=0.5,1.5", "--points-only", "--quiet").Error);
        Sweep("export", Path.Combine("out", "my decay"), "all.csv");
        Assert.StartsWith("0,0.5,1,ok,0.6065", File.ReadAllLines(scratch["all.csv"])[1]);
    }

    public void Dispose() => scratch.Dispose();
}
