using System.Net;
using SweepEngine.Cli;
using SweepEngine.Continuation;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>What a run tells its user, and where.</summary>
public sealed class RunNotesTests : IDisposable
{
    /// <summary>It has a warning about a file, one about a column, and a note on points that fail.</summary>
    private const string Study = """
        analysis = "evaluate"
        equations = "y = 1/r + R + g(r)"
        parameters = { r = [0, 1], R = [1, 2] }
        tables.g = "g.csv"
        """;

    private readonly ScratchFolder scratch = new();

    public RunNotesTests() => scratch.Write("g.csv", "x,y\n0,0\n0.5,NA\n1,4\n");

    private string Out => scratch["out"];

    private string Report => scratch["out/report.html"];

    [Fact]
    public void TheReportHasEveryWarningAndNoteHoweverItCameToBeDrawn()
    {
        string[] expected = ["has a missing value", "stored as R_2", "2 points (not-finite)"];
        void AssertAllSaid(Outcome outcome)
        {
            var page = WebUtility.HtmlDecode(File.ReadAllText(Report));
            Assert.All(expected, words => Assert.Contains(words, outcome.Error + outcome.Out));
            Assert.All(expected, words => Assert.Contains(words, page));
        }

        Run("--shard", "0/2").Expect();
        Run("--shard", "1/2").Expect();
        AssertAllSaid(Outcome.OfSweep("plot", Out).Expect());
        AssertAllSaid(Run().Expect());
        File.WriteAllText(Report, "");
        AssertAllSaid(Run().Expect());
    }

    [Fact]
    public void ARunDrawsAgainWhatWasDrawnTooSoonOrFailed()
    {
        Run("--points-only").Expect();
        Outcome.OfSweep("plot", Out).Expect();
        Assert.Contains("contours are missing", File.ReadAllText(Report));
        Run().Expect();
        Assert.DoesNotContain("contours are missing", File.ReadAllText(Report));

        var stored = StoredRun.Open(Out);
        stored.Save(stored.Manifest with { Notes = ["The pictures could not be drawn."] });
        Assert.DoesNotContain("could not be drawn", Run().Expect().Out);
    }

    [Fact]
    public void ARunDerivesAgainWhatFailed()
    {
        Run().Expect();
        var stored = StoredRun.Open(Out);
        stored.Save(stored.Manifest with { Notes = [Mishap.Note("Curves are missing", new ArgumentException("odd"))] });
        Assert.Contains("Curves are missing", Run("--points-only").Expect().Out);
        Assert.DoesNotContain("Curves are missing", Run().Expect().Out);
    }

    [Fact]
    public void APictureThatFailsLeavesItsEarlierFile()
    {
        Run().Expect();
        var stored = StoredRun.Open(Out);
        var earlier = stored.Manifest.Files;
        List<string> warnings = [];
        void Fail(string folder) => stored.Save(stored.Manifest with { Notes = [$"It {PictureFiles.NotDrawn}."] });
        PictureFiles.Replace(stored, Fail, warnings.Add);
        Assert.Equal(earlier, stored.Manifest.Files);
        Assert.All(earlier, name => Assert.True(File.Exists(Path.Combine(Out, name))));
        Assert.Contains("earlier drawing", Assert.Single(warnings));
    }

    [Fact]
    public void WhatOnlyAnEarlierProcessFoundIsToldByTheOneThatFinishes()
    {
        Run("--shard", "0/2").Expect();
        for (var shard = 1; shard <= 10; shard++)
        {
            List<string> notes = [];
            var findings = new Findings(new RunFolder(Out), () => notes, () => []);
            notes.Add($"{shard} points are <odd>.");
            findings.SaveIfDue();
        }

        var summary = Run().Expect().Out;
        Assert.Equal(4, summary.Split('\n').Count(line => line.Contains("points are <odd>.")));
        Assert.Contains("several processes", summary);
        Assert.Contains("points are &lt;odd&gt;.", File.ReadAllText(Report));
        Assert.Contains("points are <odd>.", Run().Expect().Out);
    }

    [Fact]
    public void AnExportDeletesWhatAKilledOneLeftButNotTheFileOfOneAtWork()
    {
        Run("--points-only").Expect();
        var abandoned = scratch.Write(".1.sweep-export", "point");
        using var atWork = File.Open(scratch[".2.sweep-export"], FileMode.Create, FileAccess.Write, FileShare.Read);
        Outcome.OfSweep("export", Out, scratch["all.csv"]).Expect();
        Assert.Equal((false, true), (File.Exists(abandoned), File.Exists(atWork.Name)));
    }

    [Fact]
    public void AFullDeviceEndsACommandWithCodeOneAndOnlyARunPromisesToResume()
    {
        Requires.That(OperatingSystem.IsLinux(), "/dev/full");
        static Outcome Redirected(string how) =>
            ChildProcess.Run("/bin/sh", "-c", $"\"$0\" models {how}", ChildProcess.SweepPath).Expect(1);
        Redirected(">/dev/full 2>&1");
        Assert.Matches("^The disk is full[^\n]*\n$", Redirected(">/dev/full").Error);
    }

    [Fact]
    public void PointsThatWillNeverSettleAreNotToldToWaitLonger()
    {
        using var run = TestRun.Of("""
            analysis = "attractor"
            equations = "x(t+1) = 2*min(x, 1 - x)"
            initial.x = 0.25
            """);
        Assert.DoesNotContain(run.Summary.Notes, note => note.Contains("Raise `[time] end`"));
    }

    [Fact]
    public void AnEstimateThatHasRunOutIsNotRepeated()
    {
        Assert.Equal(", 20 s left", ProgressDisplay.TimeLeft(estimate: 30, sinceReport: 10));
        Assert.Contains("unknown", ProgressDisplay.TimeLeft(estimate: 1, sinceReport: 10));
    }

    [Fact]
    public void ATableThatOnlyAnEventUsesIsNotCalledUnused() => Assert.Empty(Studies.Loading.Parse("""
        analysis = "trajectory"
        equations = "N' = N"
        initial.N = 1
        time.end = 1
        tables.left = { x = [0, 10], y = [0, 5] }
        event = [{ every = 0.4, set = { N = "left(N)" } }]
        """).Warnings);

    public void Dispose() => scratch.Dispose();

    private Outcome Run(params string[] options) =>
        Outcome.OfSweep(["run", scratch.Write("study.toml", Study), "--out", Out, "--backend", "cpu", .. options]);
}
