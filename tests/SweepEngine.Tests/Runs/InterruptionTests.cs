using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>Real processes are cut short in every way, and must end with the bytes of an unbroken run.</summary>
public sealed class InterruptionTests : IDisposable
{
    private static readonly Lazy<SortedDictionary<string, string>> Unbroken = new(() =>
    {
        using var run = TestRun.Of(Examples.Slow);
        return Examples.Parts(run.Folder);
    });

    private readonly ScratchFolder scratch = new();
    private readonly string[] command;

    public InterruptionTests()
    {
        var study = scratch.Write("slow.toml", Examples.Slow);
        command = ["run", study, "--out", Out, "--backend", "cpu", "--points-only"];
    }

    private string Out => scratch["out"];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ARunThatIsKilledAgainAndAgainEndsTheSame(int seed)
    {
        var random = new Random(seed);
        for (var kill = 0; kill < 4; kill++)
        {
            // First as the folder is being set up, then at some moment after one or two more parts.
            var parts = Examples.CountParts(Out) + random.Next(1, 3);
            using (var sweep = new ChildProcess(ChildProcess.SweepPath, command))
            {
                bool IsDue() => kill == 0 ? Directory.Exists(Out) : Examples.CountParts(Out) >= parts;
                ChildProcess.WaitUntil(() => sweep.HasExited || IsDue(), "the moment came");
                Thread.Sleep(random.Next(15));
            }

            Assert.All(Examples.Parts(Out), part => Assert.Equal(Unbroken.Value[part.Key], part.Value));
        }

        ChildProcess.Sweep(command).Expect();
        Assert.Equal(Unbroken.Value, Examples.Parts(Out));
        Assert.All(Directory.GetFileSystemEntries(scratch["out/.sweep"]), entry => Assert.EndsWith(".lock", entry));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void ASignalEndsAnEndlessRunAndSaysHowToGoOn(string signal)
    {
        Requires.That(OperatingSystem.IsLinux(), "Linux");

        // A process started in the background inherits an ignored SIGINT, which a terminal's would not.
        string[] endless = ["--default-signal", ChildProcess.SweepPath, .. command, "--set", "time.end=100000"];
        using var sweep = new ChildProcess("env", endless);
        ChildProcess.WaitUntil(() => sweep.HasExited || File.Exists(scratch["out/run.json"]), "the run began");
        sweep.Signal(signal);
        Assert.Contains("run the same command again", sweep.Wait().Expect(130).Error);
    }

    [Fact]
    public void ProcessesThatWantTheSamePartsDoNotSpoilThem()
    {
        using var one = new ChildProcess(ChildProcess.SweepPath, command);
        using var other = new ChildProcess(ChildProcess.SweepPath, command);
        Assert.All([one, other], sweep => Assert.Contains("ok 98,304", sweep.Wait().Expect().Out));
        Assert.Equal(Unbroken.Value, Examples.Parts(Out));
    }

    [Fact]
    public void AFullDiskStopsTheRunAndLosesNothing()
    {
        Requires.That(ChildProcess.Run(Requires.Program("unshare"), "-rm", "true").ExitCode == 0, "a mount namespace");

        // The disk exists only in the script's own mount namespace, and goes with it.
        const string Script = """
            out=$1 copy=$2; shift 2
            mkdir "$out" && mount -t tmpfs -o size=1m none "$out" || exit
            "$@"; echo "tiny: $?"
            mount -o remount,size=4m "$out"
            "$@"; echo "small: $?"
            mount -o remount,size=32m "$out"
            "$@"; echo "large: $?"
            cp -r "$out" "$copy"
            """;
        string[] words = [Out, scratch["copy"], ChildProcess.SweepPath, .. command];
        var outcome = ChildProcess.Run("unshare", ["-rm", "sh", "-c", Script, "sh", .. words]).Expect();
        Assert.All(["tiny: 2", "small: 1", "resumed with", "large: 0"], text => Assert.Contains(text, outcome.Out));
        Assert.All(["The results need about", "The disk is full"], text => Assert.Contains(text, outcome.Error));
        Assert.Equal(Unbroken.Value, Examples.Parts(scratch["copy"]));
    }

    public void Dispose() => scratch.Dispose();
}
