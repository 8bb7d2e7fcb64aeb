using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Runs;
using SweepEngine.Tests.Gpu.StandIn;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

/// <summary>The real command, through ILGPU's real CUDA path, against <see cref="StandInDriver"/>.</summary>
public sealed class CudaDriverTests : IDisposable
{
    private static readonly Lazy<string> Library = new(() =>
    {
        var folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "stand-in")).FullName;
        var source = Repository.PathOf("tests/SweepEngine.Tests/Gpu/StandIn/libcuda.c");
        ChildProcess.Run("cc", "-shared", "-fPIC", source, "-o", Path.Combine(folder, "libcuda.so.1")).Expect();

        // ILGPU tries this name first, and must not find a real toolkit's.
        File.Delete(Path.Combine(folder, "libcuda.so"));
        File.CreateSymbolicLink(Path.Combine(folder, "libcuda.so"), "libcuda.so.1");
        return folder;
    });

    /// <summary>Enough points for several groups of threads, and few enough to interpret.</summary>
    private const string Grid = """
        analysis = "trajectory"
        equations = "x' = r * x * (1 - x / K)"
        parameters = { r = { from = 0.1, to = 3, count = 30 }, K = { from = 1, to = 2, count = 10 } }
        initial.x = 0.1
        time = { end = 5, samples = [1, 2] }
        solver = { method = "dopri5", rtol = 1e-6 }
        """;

    private const string Doubling = "analysis = 'evaluate'\nequations = 'y = 3 * x'\nparameters.x = [1, 2, 3]";

    private readonly ScratchFolder scratch = new();
    private bool isAlwaysOnDevice = true;

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ACardGivesTheBitsOfTheProcessorAndKeepsTheDriversRules()
    {
        var outcome = Run("good", Grid).Expect();
        using var onCpu = TestRun.Of(Grid);

        Assert.Contains("cuda (Stand-in good)", outcome.Out);
        Assert.Matches(@"driver: good ran \d\d+ launches", outcome.Error);
        foreach (var table in new[] { "points", "samples" })
        {
            var (these, those) = (Duck.Table(scratch["out"], table), Duck.Table(onCpu.Folder, table));
            Assert.Empty(Duck.Query($"from {these} except all from {those}"));
            Assert.Empty(Duck.Query($"from {those} except all from {these}"));
        }
    }

    [Fact]
    public void AStudyTooSmallForACardGoesToTheProcessorAndSaysSo()
    {
        isAlwaysOnDevice = false;

        var outcome = Run("good", Grid).Expect();

        Assert.Contains("With 300 points to compute, this study is too small for Stand-in good", outcome.Error);
        Assert.Matches("back end +cpu", outcome.Out);
        Assert.Contains("driver: good ran 0 launches", outcome.Error);
    }

    /// <summary>
    /// Enough rows for several groups of threads to choose from. In a third of them the species dies out.
    /// </summary>
    [Fact]
    public void TheWholeCardChoosesRows()
    {
        const string Study = """
            analysis = "equilibrium"
            equations = "x' = x * (r - x)"
            parameters.r = { from = -1, to = 2, count = 4500 }
            initial.x = 1
            """;
        isAlwaysOnDevice = false;

        Assert.Contains("cuda (Stand-in good)", Run("good", Study).Expect().Out);

        var points = Duck.Table(scratch["out"], "points");
        Assert.Empty(Duck.Query($"from {points} where not coalesce(abs(x_eq - greatest(r, 0)) < 1e-9, false)"));
    }

    [Fact]
    public void ASecondRunWithAnotherFixedValueCompilesNothingAndUsesThatValue()
    {
        static string Decay(double rate) => FormattableString.Invariant($$"""
            analysis = "trajectory"
            equations = "x' = -k * a * x"
            parameters = { k = {{rate}}, a = [1, 2] }
            initial.x = 3
            time.end = 1
            solver = { method = "rk4", step = 0.01 }
            """);
        List<string> Entries() => [.. Directory.GetFiles(scratch["kernels"]).Order()];
        Run("good", Decay(1)).Expect();
        var compiled = Entries();
        Directory.Delete(scratch["out"], recursive: true);

        Run("good", Decay(0.7)).Expect();

        Assert.NotEmpty(compiled);
        Assert.Equal(compiled, Entries());
        var points = Duck.Table(scratch["out"], "points");
        Assert.Equal(2, Duck.Query($"from {points} where abs(x_final - 3 * exp(-0.7 * a)) < 1e-8").Count);
    }

    [Fact]
    public void ABusyCardCostsOnlyItself()
    {
        var outcome = Run("busy old", Doubling).Expect();

        Assert.Contains("cuda (Stand-in old)", outcome.Out);
        Assert.Contains(
            "warning: Stand-in busy failed while starting: stand-in error 46. Going on without it.", outcome.Error);
        Assert.Contains("driver: .target sm_75", outcome.Error);
    }

    [Theory]
    [InlineData("updated", "error 803 (stand-in error 803). It has probably been updated, so restart the machine.")]
    [InlineData("fussy", "its driver would not compile a kernel.\n    ptxas line 9; error: not today\n    ptxas fatal")]
    [InlineData("full", "it ran out of memory.")]
    [InlineData("failing", "stand-in error 719.")]
    [InlineData("wrong", "Stand-in wrong and the CPU disagree at x = 1: y_value is 4 against 3.")]
    public void ANamedBackEndThatFailsSaysWhyAndStoresNothing(string card, string reason)
    {
        Assert.Contains(reason, Run(card, Doubling).Expect(1).Error);
        Assert.Empty(Directory.GetFiles(scratch["."], "*.parquet", SearchOption.AllDirectories));
    }

    [Fact]
    public void AutoLeavesTheDriverAloneInAShortRun()
    {
        var outcome = Run("good", Doubling, "auto").Expect();

        Assert.Matches("back end +cpu", outcome.Out);
        Assert.DoesNotContain("driver:", outcome.Error);
    }

    [Fact]
    public void AutoCountsNoIntegratedGpuAndTheListNamesWhatEachIsGiven()
    {
        var printed = Sweep("integrated good", "devices").Expect().Out;

        Assert.Contains("Stand-in integrated, an integrated GPU", printed);
        Assert.Matches(@"the card is SM_120, and is given PTX 8\.7 for SM_80", printed);
        Assert.Matches("(?m)^auto +takes cpu, and in a long run also Stand-in good$", printed);
    }

    [Fact]
    public void AutoSaysWhenTheDriverWillNotStart() =>
        Assert.Contains(
            "warning: CUDA cannot be used: the NVIDIA driver failed", Sweep("updated", "devices").Expect().Error);

    private Outcome Run(string cards, string study, string backend = "cuda") => Sweep(
        cards, "run", scratch.Write("study.toml", study), "--backend", backend, "--out", scratch["out"],
        "--points-only", "--quiet");

    private Outcome Sweep(string cards, params string[] arguments)
    {
        Requires.That(OperatingSystem.IsLinux(), "Linux");
        Requires.Program("cc");
        using var child = new ChildProcess(ChildProcess.SweepPath, arguments, environment: new()
        {
            ["LD_LIBRARY_PATH"] = Library.Value,
            ["DOTNET_STARTUP_HOOKS"] = typeof(StandInDriver).Assembly.Location,
            [StandInDriver.CardsVariable] = cards,
            [BackendChoice.AlwaysVariable] = isAlwaysOnDevice ? "1" : "",
            [KernelCache.FolderVariable] = scratch["kernels"],
            ["CUDA_CACHE_PATH"] = scratch["driver-cache"],
            ["OCL_ICD_VENDORS"] = Directory.CreateDirectory(scratch["no-opencl"]).FullName,
        });
        var outcome = child.Wait();
        Assert.False(outcome.Error.Contains("VIOLATION", StringComparison.Ordinal), outcome.Error);
        return outcome;
    }
}
