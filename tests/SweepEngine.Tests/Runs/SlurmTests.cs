using System.Text.RegularExpressions;
using SweepEngine.Cli;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class SlurmTests : IDisposable
{
    private const string Awkward = "it's 100%j $(touch oops) `x` \"q\"; #é";

    private readonly ScratchFolder scratch = new();

    [Fact]
    public void AStudyComesThroughARealClusterThatCancelsOneTaskAndRequeuesAnother()
    {
        using var cluster = new SlurmCluster();
        cluster.Start();
        var study = scratch.Write(Awkward + ".toml", Examples.Slow);
        var folder = scratch[Awkward];
        string[] longer = ["--set", "time.end=4"];
        var submitted = cluster.Run(ChildProcess.SweepPath, [
            "submit", study, "--out", folder, "--shards", "3%2", "--backend", "cpu", "--partition", "short",
            "--time", "10", .. longer, "--", "--comment=passed through", "--quiet"]).Expect();
        var (array, finish) = Regex.Matches(submitted.Out, @"job (\d+)") is [var first, var second]
            ? (first.Groups[1].Value, second.Groups[1].Value)
            : throw new InvalidOperationException(submitted.Out);
        Assert.Equal("short 10:00 passed through", cluster.Run("squeue", "-hj", finish, "-o", "%P %l %k").Out.Trim());
        Assert.Contains("ArrayTaskThrottle=2", cluster.Run("scontrol", "show", "job", array).Out);

        // The partition starts closed, so the cancelled task certainly leaves a gap.
        cluster.Run("scancel", $"{array}_2").Expect();
        cluster.Run("scontrol", "update", "PartitionName=short", "State=UP").Expect();
        bool IsQueueEmpty() => cluster.Run("squeue", "-h").Out is "";
        ChildProcess.WaitUntil(() => Examples.CountParts(folder) > 0 || IsQueueEmpty(), "a task had stored a part", 20);
        cluster.Run("scontrol", "requeue", $"{array}_0").Expect();

        // Slurm holds a requeued job back for two minutes, which is too long to wait. But a node revokes the job's
        // credential when it stops the job, keeps that time in whole seconds, and cancels the job if its next start is
        // in the same one. So the hold is lifted only once the node has let go, and for a later second.
        bool IsPending() => cluster.Run("squeue", "-hj", $"{array}_0", "-o", "%t").Out.Trim() is "PD";
        ChildProcess.WaitUntil(IsPending, "the task was waiting again", 50);
        cluster.Run("scontrol", "update", $"JobId={array}_0", "StartTime=now+2").Expect();
        ChildProcess.WaitUntil(IsQueueEmpty, "the queue was empty", 300);

        // The finishing job had exactly the cancelled third to do.
        string Log(string name) => File.ReadAllText(Path.Combine(folder, "slurm", name + ".log"));
        var log = Log($"finish-{finish}");
        Assert.Contains("resumed with 32,768 left", log);
        Assert.Contains("shard 0/3", Log($"shard-{array}-0"));
        Assert.All([log, Log($"shard-{array}-1")], summary => Assert.Contains("(1 thread,", summary));
        Assert.True(StoredRun.Open(folder).Manifest.Drawn);
        using var whole = TestRun.Of(Examples.Slow, longer[1]);
        Examples.AssertSameRows(whole.Folder, folder);
    }

    [Fact]
    public void EveryWordReachesItsProgramUnchanged()
    {
        Requires.That(!OperatingSystem.IsWindows(), "a POSIX shell");
        var word = Awkward + "\n#SBATCH --mem=1\\";
        var jobs = new SlurmJobs(word, scratch[word], 4, ["printf", "<%s>", word], ["--comment=" + word]);

        // In place of sbatch: record the options, and run the job at once.
        const string Sbatch = """
            export SLURM_ARRAY_TASK_ID=3 SLURM_CPUS_ON_NODE=1
            sbatch() {
              for option; do
                case $option in --wrap=*) sh -c "${option#*=}";; *) printf '[%s]' "$option";; esac
              done >&2
              echo '77;another-cluster'
            }

            """;
        using var shell = new ChildProcess("/bin/sh", ["-c", Sbatch + jobs.Script()], scratch.Root);
        var seen = shell.Wait().Expect().Error;
        string[] expected =
        [
            $"[--job-name={word}]", $"[--comment={word}]", "[--array=0-3]", $"<{word}><--shard><3/4>",
            "[--dependency=afterany:77][--clusters=another-cluster]",
        ];
        Assert.All(expected, words => Assert.Contains(words, seen));
        Assert.Equal([scratch[word]], Directory.GetFileSystemEntries(scratch.Root));
    }

    [Fact]
    public void NoJobWaitsForAnIdThatSbatchDidNotGive()
    {
        Requires.That(!OperatingSystem.IsWindows(), "a POSIX shell");
        var script = new SlurmJobs("study", scratch["out"], 4, ["true"], ["--test-only"]).Script();
        const string Sbatch = "sbatch() { echo called >&2; }\n";
        using var shell = new ChildProcess("/bin/sh", ["-c", Sbatch + script], scratch.Root);
        Assert.Matches("^called\nsbatch gave no job id[^\n]*\n$", shell.Wait().Expect(1).Error);
    }

    [Theory]
    [InlineData("--wait")]
    [InlineData("-vW")]
    public void TheFinishingJobIsSubmittedThoughTheJobsThatAreWaitedForFail(string wait)
    {
        Requires.That(!OperatingSystem.IsWindows(), "a POSIX shell");
        var script = new SlurmJobs("study", scratch["out"], 4, ["false"], [wait]).Script();
        var sbatch = $"sbatch() {{ echo 77; case \" $* \" in *' {wait} '*) return 1;; esac; }}\n";
        using var shell = new ChildProcess("/bin/sh", ["-c", sbatch + script], scratch.Root);
        var outcome = shell.Wait().Expect(SlurmJobs.JobFailed);
        Assert.Contains("it finishes the run", outcome.Out);
        Assert.Contains("Job 77 failed", outcome.Error);
    }

    [Theory]
    [InlineData("8%0", "--comment=x", "at least 1 task")]
    [InlineData("8%", "--comment=x", "whole number")]
    [InlineData("8", "-a0-7%2", "--shards 100%10")]
    public void AThrottleThatCannotWorkIsRefused(string shards, string option, string remedy)
    {
        var refusal = Outcome.OfSweep("submit", "foraging-mode", "--shards", shards, "--print", "--", option).Expect(2);
        Assert.Contains(remedy, refusal.Error);
    }

    [Fact]
    public void PrintOnlyShowsTheScriptAndNoJobIsForced()
    {
        string[] submit =
            ["submit", "foraging-mode", "--out", scratch["out"], "--shards", "8", "--gpus", "1", "--force"];
        var script = Outcome.OfSweep([.. submit, "--print"]).Expect().Out;
        Assert.All(["--array=0-7", "--gpus=1", " run foraging-mode "], words => Assert.Contains(words, script));
        Assert.DoesNotContain("--force", script);
        Assert.False(Directory.Exists(scratch["out"]));
    }

    public void Dispose() => scratch.Dispose();
}
