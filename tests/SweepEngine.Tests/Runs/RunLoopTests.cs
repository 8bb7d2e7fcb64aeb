using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// The loop, driven by an analysis whose answers are plain and whose batches a test can watch and hold up.
/// </summary>
public sealed class RunLoopTests : IDisposable
{
    private const int Points = 6000;

    private readonly ScratchFolder scratch = new();
    private readonly CancellationTokenSource interruption = new();
    private readonly Recorder sink = new();

    [Theory]
    [InlineData(1, 6000)]
    [InlineData(5, 1000)]
    [InlineData(3, 7)]
    public void RowsAreStoredInOrderHoweverBatchesAndPartsOverlap(int threads, int partPoints)
    {
        var analysis = new Counting((batch, _) => Thread.Sleep((int)batch.Columns[0][0] % 3));
        Loop(analysis, threads, partPoints: partPoints).Run(CancellationToken.None);

        Assert.Equal(Counting.Expected(Points), sink.Rows);
        Assert.Equal(Points, analysis.Points);
    }

    [Fact]
    public void RowsThatOvertakeAnEarlierBatchKeepTheirAxisValues()
    {
        // The first batch is held while the other worker reuses its columns for many later ones.
        const int Many = 60_000;
        using var overtaken = new ManualResetEventSlim();
        var analysis = new Counting((batch, _) =>
        {
            if (batch.Columns[0][0] == 0)
            {
                overtaken.Wait();
            }
            else if (batch.Columns[0][0] > Many / 2)
            {
                overtaken.Set();
            }
        });
        Loop(analysis, 2, Many, Many).Run(CancellationToken.None);

        Assert.Equal(Counting.Expected(Many), sink.Rows);
    }

    [Fact]
    public void AnInterruptionKeepsEveryFinishedPointAlsoBeyondAGap()
    {
        // One worker is held in the first batch while the other gets through later ones.
        var first = new Counting((batch, runner) =>
        {
            interruption.CancelAfter(batch.Columns[0][^1] > 3000 ? 0 : -1);
            Counting.Hold(batch.Columns[0][0] == 0 || batch.Columns[0][^1] > 3000, runner);
        });
        Assert.ThrowsAny<OperationCanceledException>(() => Run(first, "broken", threads: 2, interruption.Token));

        Assert.InRange(first.Points, 1, 3000);
        AssertResumesWith(Points - first.Points);
        Assert.All(Directory.GetFiles(scratch["broken/.sweep"]), file => Assert.EndsWith(".lock", file));
    }

    [Fact]
    public void AnInterruptionWhileABatchIsStoredKeepsAllItsParts()
    {
        var (analysis, layout) = (new Counting(), new PartLayout(Points, 4));
        var loop = new RunLoop(Shape(analysis, Points), layout, layout.PartsOf(null), new CpuBackend(1), sink)
        {
            Progress = (_, _) => interruption.Cancel(),
        };
        Assert.ThrowsAny<OperationCanceledException>(() => loop.Run(interruption.Token));

        Assert.InRange(analysis.Points, 2 * layout.PartPoints, Points - 1);
        Assert.Equal(Counting.Expected(analysis.Points), sink.Rows);
    }

    [Fact]
    public void PointsThatABatchHasHandedOverCountAsProgressAndAreKept()
    {
        var done = new List<long>();
        var options = new RunOptions { Progress = new Listener(done.Add) };
        var analysis = new EveryThirdFirst(runner =>
        {
            interruption.Cancel();
            Counting.Hold(true, runner);
        });
        Assert.ThrowsAny<OperationCanceledException>(() => Run(analysis, "broken", 1, interruption.Token, options));

        Assert.Equal(analysis.Points, Assert.Single(done));
        AssertResumesWith(Points - analysis.Points);
    }

    [Fact]
    public void PointsThatAreHandedOverInTurnsAreStoredInOrder()
    {
        Loop(new EveryThirdFirst(_ => { }), threads: 3, partPoints: 500).Run(CancellationToken.None);
        Assert.Equal(Counting.Expected(Points), sink.Rows);
    }

    [Theory]
    [InlineData(9, 0)]
    [InlineData(0, 1)]
    public void ASavedPartThatIsCutShortOrChangedIsComputedAfresh(int cut, byte flipped)
    {
        var first = new Counting((batch, runner) =>
        {
            interruption.CancelAfter(batch.Columns[0][0] > 0 ? 0 : -1);
            Counting.Hold(batch.Columns[0][0] > 0, runner);
        });
        Assert.ThrowsAny<OperationCanceledException>(() => Run(first, "broken", 1, interruption.Token));
        var saved = Directory.GetFiles(scratch["broken/.sweep"], "*" + RunFolder.CheckpointExtension).Single();
        var bytes = File.ReadAllBytes(saved);
        bytes[^20] ^= flipped;
        File.WriteAllBytes(saved, bytes[..^cut]);
        AssertResumesWith(Points);
    }

    [Theory]
    [InlineData(1, "ok", "failed")]
    [InlineData(0, "failed", "ok")]
    [InlineData(0, "ok")]
    public void ASavedPartIsTakenUpOnlyIfItsLabelsMeanTheSame(int kept, params string[] labels)
    {
        OpenPart Part(params string[] texts)
        {
            var analysis = new Counting { Tables = [new("points", [ResultColumn.Labels("status", texts)])] };
            return new OpenPart(Shape(analysis, 2), 0, new PointRange(0, 2), []);
        }

        var saved = Part("ok", "failed");
        saved.Tables[0].Append([[0], [0], [1]], 0, 1);
        saved.Finished.Add(new PointRange(0, 1));
        using (var file = File.Create(scratch["saved"]))
        {
            Checkpoint.Write(file, "study", saved);
        }

        var restored = Part(labels);
        Checkpoint.Restore(scratch["saved"], "study", restored);
        Assert.Equal(kept, restored.Finished.Count);
    }

    [Fact]
    public void FinishedPointsAreSavedWhileTheNextBatchIsStillRunning()
    {
        var analysis = new Counting((batch, _) =>
            ChildProcess.WaitUntil(() => batch.Columns[0][0] == 0 || !sink.Saved.IsEmpty, "the first batch was saved"));
        new RunLoop(Shape(analysis, Points), new PartLayout(Points, Points), [0], new CpuBackend(1), sink)
        {
            SaveEvery = TimeSpan.Zero,
        }.Run(CancellationToken.None);
        Assert.Equal(analysis.Batches.First().Length, sink.Saved.First());
    }

    [Fact]
    public void ABatchThatOverrunsIsTakenAgainInSmallPieces()
    {
        var analysis = new Counting((batch, runner) => Counting.Hold(batch.Count > 150, runner));
        new RunLoop(Shape(analysis, Points), new PartLayout(Points, Points), [0], new CpuBackend(2), sink)
        {
            LongestBatch = TimeSpan.FromMilliseconds(1),
        }.Run(CancellationToken.None);
        Assert.Equal(Counting.Expected(Points), sink.Rows);
    }

    [Theory]
    [InlineData(101, 2, 2, 50, 51)]
    [InlineData(256, 4, 4, 64, 64)]
    [InlineData(101, 64, 13, 5, 8)]
    public void AFewPointsAreDealtFairlyToAllCoresInWholeVectors(
        int points, int threads, int batches, int least, int most)
    {
        var analysis = new Counting();
        Loop(analysis, threads, points).Run(CancellationToken.None);

        Assert.Equal(batches, analysis.Batches.Count);
        Assert.All(analysis.Batches, batch => Assert.InRange(batch.Length, least, most));

        // Were the dear points all in one half, no worker would have many more of them than another.
        Assert.All(analysis.Batches, batch =>
            Assert.InRange(batch.Count(n => n < points / 2) - batch.Length / 2.0, -4, 4));
    }

    [Fact]
    public void AFaultInOneWorkerEndsTheRunWithThatFault()
    {
        var analysis = new Counting((batch, _) =>
            Assert.True(batch.Columns[0][0] <= 500 ? true : throw new DeviceException("gone")));
        var error = Assert.Throws<DeviceException>(() => Run(analysis, "run", 3, CancellationToken.None));
        Assert.Equal("gone", error.Message);
    }

    [Fact]
    public void BatchesGrowOnCheapPointsAndShrinkOnDearOnesAndTowardsTheEnd()
    {
        var backend = new CpuBackend(2);
        var sizer = new BatchSizer(backend, Shape(new Counting(), Points));
        Enumerable.Range(0, 5).ToList().ForEach(_ => sizer.Record(sizer.Next(1_000_000), 0.001));
        Assert.Equal(backend.BatchSize, sizer.Next(1_000_000));
        Assert.Equal(1500, sizer.Next(3000));
        sizer.Record(backend.BatchSize, 3600);
        Assert.Equal(48, sizer.Next(1_000_000));
    }

    [Fact]
    public void ASetOfPointsKnowsItsGaps()
    {
        var (random, set, expected) = (new Random(1), new PointSet(), new HashSet<long>());
        PointRange Any() => new(random.Next(2000), random.Next(1, 30));
        static IEnumerable<long> Each(PointRange range) =>
            Enumerable.Range((int)range.First, range.Count).Select(n => (long)n);
        for (var trial = 0; trial < 300; trial++)
        {
            var (added, asked) = (Any(), Any());
            set.Add(added);
            expected.UnionWith(Each(added));
            Assert.Equal(expected.Count, set.Count);
            Assert.Equal(Each(asked).Except(expected), set.Gaps(asked).SelectMany(Each));
        }
    }

    public void Dispose()
    {
        scratch.Dispose();
        interruption.Dispose();
    }

    private static RunShape Shape(IAnalysis analysis, int points) => new(Counting.Study(points), analysis);

    private RunLoop Loop(IAnalysis analysis, int threads, int points = Points, int partPoints = Points)
    {
        var layout = new PartLayout(points, partPoints);
        return new RunLoop(Shape(analysis, points), layout, layout.PartsOf(null), new CpuBackend(threads), sink);
    }

    private RunSummary Run(
        Counting analysis, string folder, int threads, CancellationToken cancellation, RunOptions? options = null)
    {
        using var choice = new BackendChoice(() => new BackendSet(new CpuBackend(threads)));
        return new FolderRun(Shape(analysis, Points), scratch[folder], options ?? new(), choice).Run(cancellation);
    }

    private void AssertResumesWith(int points)
    {
        Assert.Equal(points, Run(new Counting(), "broken", 1, CancellationToken.None).Computed);
        Run(new Counting(), "whole", 1, CancellationToken.None);
        Assert.Equal(Examples.Parts(scratch["whole"]), Examples.Parts(scratch["broken"]));
    }

    private sealed class EveryThirdFirst(Action<IPassRunner> between) : Counting, IGradualAnalysis
    {
        public void Run(PointBatch batch, IPassRunner runner, IHandover handover)
        {
            var turns = Enumerable.Range(0, batch.Count).ToLookup(position => position % 3 == 1);
            handover.Give([.. turns[true]], Run(batch.Pick([.. turns[true]]), runner));
            between(runner);
            handover.Give([.. turns[false]], Run(batch.Pick([.. turns[false]]), runner));
        }
    }

    private sealed class Listener(Action<long> done) : IProgress<RunProgress>
    {
        public void Report(RunProgress value) => done(value.Done);
    }
}
