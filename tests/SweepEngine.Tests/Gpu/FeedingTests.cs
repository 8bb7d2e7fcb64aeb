using System.Collections.Concurrent;
using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Tests.Runs;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

/// <summary>How a run keeps a card busy. The card is played by the processor, with one worker.</summary>
public sealed class FeedingTests : IDisposable
{
    private const int CardBatch = 1024, Points = 4 * CardBatch, PartPoints = 256;

    private readonly Card card = new();

    public void Dispose() => card.Dispose();

    [Fact]
    public void TheNextBatchIsBegunWhileSeveralThreadsStoreTheLast()
    {
        var analysis = new Gradual();
        var writing = 0;
        var sink = new Recorder
        {
            BeforeAccepting = () =>
            {
                Interlocked.Increment(ref writing);
                ChildProcess.WaitUntil(() => analysis.Begun.Count > 1 && writing >= 4, "work went on side by side");
            },
        };

        Run(analysis, sink, CancellationToken.None);

        Assert.Equal(Counting.Expected(Points), sink.Rows);
    }

    [Fact]
    public void AnInterruptionLosesNoBatchThatWasWaitingForTheDisk()
    {
        using var interruption = new CancellationTokenSource();
        var analysis = new Gradual { BeforeBatch = number => interruption.CancelAfter(number == 1 ? 0 : -1) };
        var sink = new Recorder { BeforeAccepting = () => interruption.Token.WaitHandle.WaitOne() };

        Assert.ThrowsAny<OperationCanceledException>(() => Run(analysis, sink, interruption.Token));

        Assert.Equal(Counting.Expected(CardBatch), sink.Rows.Where(row => row.Item1 < CardBatch));
    }

    [Fact]
    public void APartThatFailsOnceIsWrittenFromArraysThatNobodyHasReused()
    {
        var attempts = 0;
        var sink = new Recorder
        {
            BeforeAccepting = () =>
            {
                if (Interlocked.Increment(ref attempts) == 1)
                {
                    Thread.Sleep(100);
                    throw new IOException("The disk is busy.");
                }
            },
        };

        Assert.Throws<IOException>(() => Run(new Gradual(), sink, CancellationToken.None));

        Assert.Equal(Counting.Expected(CardBatch), sink.Rows);
    }

    [Fact]
    public void TheLastPointsOfASlowBatchEndTheNextAndAreStoredInTheirOwnParts()
    {
        var analysis = new Gradual
        {
            BeforeBatch = number => Thread.Sleep(number == 0 ? 1100 : 0),
            Unfinished = [3, 700],
        };
        var sink = new Recorder();

        Run(analysis, sink, CancellationToken.None);

        var ownPoints = Enumerable.Range(CardBatch, CardBatch).Select(n => (double)n);
        Assert.Equal([.. ownPoints, 3, 700], analysis.Begun.ElementAt(1));
        Assert.Equal(2, analysis.Resumed.First());
        Assert.Equal(Counting.Expected(Points), sink.Rows);
    }

    [Fact]
    public async Task ACoresWorkerPausesWhileACardNeedsItsCore()
    {
        var cores = new CoreShare(3);
        Task paused;
        using (cores.Claim())
        {
            cores.GiveWay(1, CancellationToken.None);
            paused = Task.Run(() => cores.GiveWay(2, CancellationToken.None));
            Assert.Throws<OperationCanceledException>(() => cores.GiveWay(2, new CancellationToken(canceled: true)));
            using CoreShare.Held second = cores.Claim(), third = cores.Claim();
            cores.GiveWay(0, CancellationToken.None);
            Assert.False(paused.IsCompleted);
        }

        await paused.WaitAsync(TimeSpan.FromMinutes(1));
    }

    private void Run(IAnalysis analysis, IPartSink sink, CancellationToken cancellation)
    {
        var layout = new PartLayout(Points, PartPoints);
        var shape = new RunShape(Counting.Study(Points), analysis);
        new RunLoop(shape, layout, layout.PartsOf(null), card, sink).Run(cancellation);
    }

    private sealed class Gradual : Counting, IGradualAnalysis
    {
        public ConcurrentQueue<double[]> Begun { get; } = [];

        /// <summary>How many rows each carried sheet had.</summary>
        public ConcurrentQueue<int> Resumed { get; } = [];

        public Action<int>? BeforeBatch { get; init; }

        /// <summary>The positions that it offers to carry.</summary>
        public int[] Unfinished { get; init; } = [];

        public void Run(PointBatch batch, IPassRunner runner, IHandover handover)
        {
            Begun.Enqueue([.. batch.Columns[0]]);
            BeforeBatch?.Invoke(Begun.Count - 1);
            if (handover.Carried is { } carried)
            {
                Resumed.Enqueue(carried.Count);
            }

            int[] left = Unfinished.Length > 0 && handover.ShouldCarry(Unfinished.Length) ? Unfinished : [];
            if (left.Length > 0)
            {
                handover.Carry(left, new Sheet(runner, left.Length, Field.Point(0)));
            }

            int[] finished = [.. Enumerable.Range(0, batch.Count).Except(left)];
            handover.Give(finished, Run(batch.Pick(finished), runner));
        }
    }

    private sealed class Card : IBackend
    {
        public string Name => "cuda";

        public string Description => "a card";

        public int Workers => 1;

        public int BatchSize => CardBatch;

        public int Width => 10;

        public IBackend Host { get; } = new CpuBackend(4);

        public IPassRunner CreateRunner(int worker, CancellationToken cancellation) =>
            Host.CreateRunner(0, cancellation);

        public void Dispose() => Host.Dispose();
    }
}
