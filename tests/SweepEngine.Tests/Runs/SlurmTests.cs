using System.Text.RegularExpressions;
using SweepEngine.Cli;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class SlurmTests : IDisposable
{
    private const string Awkward = "it's 100%j $(touch oops) `x` \"q\"; #é";

    private readonly ScratchFolder scratch = new();

    [SkippableFact]
    public void AStudyComesThroughARealClusterThatCancelsOneTaskAndRequeuesAnother()
    {
        using var cluster = new SlurmCluster();
        cluster.Start();
        var (study, folder) = (scratch.Write(Awkward + ".toml", Examples.Slow), scratch[Awkward]);
        string[] longer = ["--set", "time.end=4"];
        var submitted = cluster.Run(ChildProcess.SweepPath, [
            "submit", study, "--out", folder, "--shards", "3", "--backend", "cpu", "--partition", "short",
            "--time", "10", .. longer, "--", "--comment=passed through"]).Expect();
        var (array, finish) = Regex.Matches(submitted.Out, @"job (\d+)") is [var first, var second]
            ? (first.Groups[1].Value, second.Groups[1].Value)
            : throw new InvalidOperationException(submitted.Out);
        Assert.Equal("short 10:00 passed through", cluster.Run("squeue", "-hj", finish, "-o", "%P %l %k").Out.Trim());

        // The partition starts closed, so the cancelled task certainly leaves a gap.
        cluster.Run("scancel", $"{array}_2").Expect();
        cluster.Run("scontrol", "update", "PartitionName=short", "State=UP").Expect();
        ChildProcess.WaitUntil(
            () => Examples.CountParts(folder) > 0 || cluster.Run("squeue", "-h").Out is "", "a task had stored a part", 20);
        cluster.Run("scontrol", "requeue", $"{array}_0").Expect();
        ChildProcess.WaitUntil(() =>
        {
            // Slurm holds a requeued job back for two minutes unless told otherwise.
            cluster.Run("scontrol", "update", $"JobId={array}_0", "StartTime=now");
            return cluster.Run("squeue", "-h").Out is "";
        }, "the queue was empty", 300);

        // The finishing job had the cancelled third to do, and perhaps some of the requeued task's, but none of the other's.
        string Log(string name) => File.ReadAllText(Path.Combine(folder, "slurm", name + ".log"));
        var log = Log($"finish-{finish}");
        var left = Regex.Match(log, @"resumed with (\d+),(\d+) left");
        Assert.True(left.Success && int.Parse(left.Result("$1$2"), provider: null) is >= 32_768 and < 65_536, log);
        Assert.All([log, Log($"shard-{array}-1")], summary => Assert.Contains("(1 thread,", summary));
        Assert.True(StoredRun.Open(folder).Manifest.Drawn);
        using var whole = TestRun.Of(Examples.Slow, longer[1]);
        Examples.AssertSameRows(whole.Folder, folder);
    }

    [SkippableFact]
    public void EveryWordReachesItsProgramUnchanged()
    {
        Requires.That(!OperatingSystem.IsWindows(), "a POSIX shell");
        var word = Awkward + "\n#SBATCH --mem=1\\";
        var jobs = new SlurmJobs(word, scratch[word], 4, ["printf", "<%s>", word], ["--comment=" + word]);

        // In place of sbatch: record the options, and run the job at once.
        const string Sbatch = """
            export SLURM_ARRAY_TASK_ID=3 SLURM_CPUS_ON_NODE=1
            sbatch() {
              for option; do case $option in --wrap=*) sh -c "${option#*=}";; *) printf '[%s]' "$option";; esac; done >&2
              echo '77;another-cluster'
            }

            """;
        using var shell = new ChildProcess("/bin/sh", ["-c", Sbatch + jobs.Script()], scratch.Root);
        var seen = shell.Wait().Expect().Error;
        string[] expected =
        [
            $"[--job-name={word}]", $"[--comment={word}]", "[--array=0-3]", $"<{word}><--shard><3/4>",
            "[--dependency=afterany:77]",
        ];
        Assert.All(expected, words => Assert.Contains(words, seen));
        Assert.Equal([scratch[word]], Directory.GetFileSystemEntries(scratch.Root));
    }

    [Fact]
    public void PrintOnlyShowsTheScriptAndNoJobIsForced()
    {
        string[] submit = ["submit", "foraging-mode", "--out", scratch["out"], "--shards", "8", "--gpus", "1", "--force"];
        var script = Outcome.OfSweep([.. submit, "--print"]).Expect().Out;
        Assert.All(["--array=0-7", "--gpus=1", " run foraging-mode "], words => Assert.Contains(words, script));
        Assert.DoesNotContain("--force", script);
        Assert.False(Directory.Exists(scratch["out"]));
    }

    public void Dispose() => scratch.Dispose();
}
