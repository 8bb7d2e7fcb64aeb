using System.Collections.Concurrent;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Runs;
using SweepEngine.Runs.Devices;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// How the processor shares a run with cards, which are played by runners that the analysis can tell apart.
/// </summary>
public sealed class SideBySideTests : IDisposable
{
    private const int Points = 60_000, CardBatch = 2048;

    private readonly ConcurrentQueue<string> warnings = [];
    private readonly Card card = new();
    private readonly ConcurrentQueue<int> cardBatches = [];
    private Recorder sink = new();

    [Fact]
    public void AFastCardTakesFullBatchesAndDoesNotWaitForTheProcessorsLast()
    {
        var effort = Run(onCard: _ => { }, onCpu: runner => Counting.Hold(true, runner));

        Assert.Equal((Points, "cuda", "a card"), (effort.Points, effort.Backend, effort.Device));
        Assert.Equal(CardBatch, cardBatches.First());
        Assert.Matches(@"^Checked on the CPU: ([1-9]\d*) of \1 sampled", Assert.Single(effort.Checks));
    }

    /// <summary>Such parts are written from the batch's own arrays, which the next batch fills again.</summary>
    [Fact]
    public void ACardWaitsForASlowDiskBeforeItReusesItsArrays()
    {
        sink = new Recorder { BeforeAccepting = () => Thread.Sleep(10) };

        Assert.Equal("cuda", Run(onCard: _ => { }, onCpu: runner => Counting.Hold(true, runner)).Backend);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ACardThatIsStuckInItsDriverHoldsNothingUp(bool inOrder)
    {
        var ended = new TaskCompletionSource();
        sink = new Recorder { NeedsOrder = inOrder };
        var effort = Run(onCard: _ => ended.Task.Wait(), onCpu: _ => WaitForCard(1));
        ended.SetResult();

        Assert.Equal((Points, "cpu"), (effort.Points, effort.Backend));
        Assert.Empty(effort.Checks);
        Assert.Empty(warnings);

        // A reader that wants parts in order must not have to keep all the others until the end.
        var overtaken = sink.Accepted.Index().Max(entry => entry.Index - entry.Item);
        Assert.Equal(inOrder, overtaken < 45);
    }

    [Fact]
    public void ACardThatFailsHandsItsBatchBack()
    {
        var effort = Run(
            onCard: _ => ThrowIf(cardBatches.Count > 3, new DeviceException("It broke.")),
            onCpu: _ => ChildProcess.WaitUntil(() => !warnings.IsEmpty, "the card failed"));

        Assert.Equal("It broke.\nGoing on without it.", Assert.Single(warnings));
        Assert.Matches(@"^2 threads, .*: \d+(\.\d)?%; a card: \d+(\.\d)?%$", effort.Device);
    }

    [Fact]
    public void ACardThatRunsOutOfMemoryGoesOnWithSmallerBatches()
    {
        var full = new DeviceException("Full.") { Fault = DeviceFault.OutOfMemory };
        var effort = Run(
            onCard: batch => ThrowIf(batch.Count > CardBatch / 2, full),
            onCpu: runner => Counting.Hold(true, runner));

        Assert.Equal("cuda", effort.Backend);
        Assert.Empty(warnings);
    }

    [Fact]
    public void ACardWithWrongResultsEndsTheRun()
    {
        var wrong = new DeviceException("They disagree.") { Fault = DeviceFault.WrongResults };

        var thrown = Assert.Throws<DeviceException>(() => Run(_ => throw wrong, runner => Counting.Hold(true, runner)));

        Assert.Same(wrong, thrown);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(8, 0.05, 100, 1_000_000, false)]
    [InlineData(8, 1, 1_000_000, 1_500_000, false)]
    [InlineData(8, 1, 1_000_000, 3_000_000, true)]
    [InlineData(2, 1, 1_000_000, 3_000_000, false)]
    [InlineData(8, 60, 100, 1000, false)]
    [InlineData(8, 0.2, 2000, 100_000, true)]
    public void CardsAreCalledOnlyWhenMuchIsLeft(int cores, double seconds, long done, long remaining, bool expected)
    {
        var devices = new JoiningDevices(() => [], null);
        Assert.False(devices.AreWorthCalling(new RunPace(cores, 0, 1, 1, remaining, 1e-7)));
        Assert.Equal(expected, devices.AreWorthCalling(new RunPace(cores, seconds, done, done, remaining, 1e-7)));
    }

    [Theory]
    [InlineData(0.3, 1e-7, false)]
    [InlineData(0.7, 1e-7, true)]
    [InlineData(0, 30e-6, true)]
    public void BeforeAnyBatchEndsOnlyAPlainlyLongStudyCallsThem(double seconds, double leastCost, bool expected) =>
        Assert.Equal(
            expected,
            new JoiningDevices(() => [], null).AreWorthCalling(new RunPace(16, seconds, 0, 1500, 1 << 20, leastCost)));

    public void Dispose() => card.Dispose();

    private static void ThrowIf(bool condition, DeviceException error)
    {
        if (condition)
        {
            throw error;
        }
    }

    private void WaitForCard(int batches) =>
        ChildProcess.WaitUntil(() => cardBatches.Count >= batches, "the card had a batch");

    private Effort Run(Action<PointBatch> onCard, Action<IPassRunner> onCpu)
    {
        var analysis = new Counting((batch, runner) =>
        {
            if (card.Runners.Contains(runner))
            {
                cardBatches.Enqueue(batch.Count);
                onCard(batch);
            }
            else if (Thread.CurrentThread.Name == "compute" && batch.Count > 32)
            {
                onCpu(runner);
            }
        });
        var layout = new PartLayout(Points, 1000);
        var shape = new RunShape(Counting.Study(Points), analysis);
        var loop = new RunLoop(shape, layout, layout.PartsOf(null), new Cores(), sink)
        {
            Joining = new JoiningDevices(() => [card], warnings.Enqueue) { AtOnce = true },
        };
        var effort = Effort.Of(loop.Run(CancellationToken.None));
        Assert.Equal(Counting.Expected(Points), sink.Rows);
        return effort;
    }

    private class Cores : IBackend
    {
        private readonly CpuBackend inner = new(2);

        public virtual string Name => inner.Name;

        public virtual string Description => inner.Description;

        public virtual IBackend? Host => null;

        public int Workers => 2;

        public virtual int BatchSize => 256;

        public virtual IPassRunner CreateRunner(int worker, CancellationToken cancellation) =>
            inner.CreateRunner(worker, cancellation);

        public void Dispose() => inner.Dispose();
    }

    private sealed class Card : Cores
    {
        public ConcurrentBag<IPassRunner> Runners { get; } = [];

        public override string Name => "cuda";

        public override string Description => "a card";

        public override IBackend Host { get; } = new CpuBackend(1);

        public override int BatchSize => CardBatch;

        public override IPassRunner CreateRunner(int worker, CancellationToken cancellation)
        {
            var runner = base.CreateRunner(worker, cancellation);
            Runners.Add(runner);
            return runner;
        }
    }
}
