using System.Collections.Concurrent;
using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>The loop, driven by an analysis whose answers are plain and whose batches a test can watch and hold up.</summary>
public sealed class RunLoopTests : IDisposable
{
    private const int Points = 6000;

    private readonly ScratchFolder scratch = new();
    private readonly StudyDefinition study = StudyLoader.Parse($$"""
        analysis = "evaluate"
        equations = "y = n"
        [parameters]
        n = { from = 0, to = {{Points - 1}}, step = 1 }
        """);

    [Theory]
    [InlineData(1, 6000)]
    [InlineData(5, 1000)]
    [InlineData(3, 7)]
    public void RowsAreStoredInOrderHoweverBatchesAndPartsOverlap(int threads, int partPoints)
    {
        var analysis = new Counting(batch => Thread.Sleep((int)batch.Columns[0][0] % 3));
        var shape = new RunShape(study, analysis);
        var layout = new PartLayout(Points, partPoints);
        var sink = new Recorder();
        new RunLoop(shape, layout, layout.PartsOf(null), new CpuBackend(threads), sink).Run(CancellationToken.None);

        var expected = Enumerable.Range(0, Points).SelectMany(
            n => Enumerable.Range(0, n % 3).Select(i => ((double)n, (double)n, (double)i)));
        Assert.Equal(expected, sink.Rows.OrderBy(part => part.Key).SelectMany(part => part.Value));
        Assert.Equal(Points, analysis.Batches.Sum());
    }

    [Fact]
    public void RowsThatWaitForAnEarlierBatchKeepTheirAxisValues()
    {
        // The first batch is held while the other worker reuses its columns for many later ones.
        const int Many = 60_000;
        using var overtaken = new ManualResetEventSlim();
        var analysis = new Counting(batch =>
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
        var longer = StudyLoader.Parse(
            $"analysis = 'evaluate'\nequations = 'y = n'\nparameters.n = {{ from = 0, to = {Many - 1}, step = 1 }}");
        var sink = new Recorder();
        new RunLoop(new RunShape(longer, analysis), new PartLayout(Many, Many), [0], new CpuBackend(2), sink)
            .Run(CancellationToken.None);

        var expected = Enumerable.Range(0, Many).SelectMany(
            n => Enumerable.Range(0, n % 3).Select(i => ((double)n, (double)n, (double)i)));
        Assert.Equal(expected, sink.Rows[0]);
    }

    [Fact]
    public void AnInterruptedPartIsSavedAndOnlyItsRestIsComputedAgain()
    {
        using var interruption = new CancellationTokenSource();
        var first = new Counting(
            batch => interruption.CancelAfter(batch.Columns[0][0] > 1000 ? 0 : -1), untilCancelledPast: 1000);
        Assert.ThrowsAny<OperationCanceledException>(() => Run(first, "broken", interruption.Token));
        Assert.Equal(0, Examples.CountParts(scratch["broken"]));

        var summary = Run(new Counting(), "broken", CancellationToken.None);
        Assert.Equal(Points - first.Batches.Sum(), summary.Computed);
        Assert.InRange(summary.Computed, 1, Points - 1000);
        Run(new Counting(), "whole", CancellationToken.None);
        Assert.Equal(Examples.Parts(scratch["whole"]), Examples.Parts(scratch["broken"]));
        Assert.All(Directory.GetFiles(scratch["broken/.sweep"]), file => Assert.EndsWith(".lock", file));
    }

    [Fact]
    public void RowsBeyondAGapAreNotTakenForSaved()
    {
        // One worker is held in the second batch while the other gets through later ones.
        using var interruption = new CancellationTokenSource();
        var first = new Counting(batch =>
        {
            var start = (int)batch.Columns[0][0];
            if (start > 3000)
            {
                interruption.Cancel();
            }
            else if (start == 128)
            {
                interruption.Token.WaitHandle.WaitOne();
            }

            interruption.Token.ThrowIfCancellationRequested();
        });
        Assert.ThrowsAny<OperationCanceledException>(() => Run(first, "broken", interruption.Token, threads: 2));
        Assert.InRange(Run(new Counting(), "broken", CancellationToken.None).Computed, Points - 128, Points);
        Run(new Counting(), "whole", CancellationToken.None);
        Assert.Equal(Examples.Parts(scratch["whole"]), Examples.Parts(scratch["broken"]));
    }

    [Fact]
    public void ASavedPartThatIsCutShortIsComputedAfresh()
    {
        using var interruption = new CancellationTokenSource();
        var first = new Counting(
            batch => interruption.CancelAfter(batch.Columns[0][0] > 1000 ? 0 : -1), untilCancelledPast: 1000);
        Assert.ThrowsAny<OperationCanceledException>(() => Run(first, "run", interruption.Token));
        var saved = Directory.GetFiles(scratch["run/.sweep"], "*" + RunFolder.CheckpointExtension).Single();
        File.WriteAllBytes(saved, File.ReadAllBytes(saved)[..^9]);
        Assert.Equal(Points, Run(new Counting(), "run", CancellationToken.None).Computed);
    }

    [Fact]
    public void ASlowPartIsSavedAsItFills()
    {
        var sink = new Recorder();
        var loop = new RunLoop(new RunShape(study, new Counting()), new PartLayout(Points, Points), [0], new CpuBackend(1), sink)
        {
            SaveEvery = TimeSpan.Zero,
        };
        loop.Run(CancellationToken.None);
        Assert.NotEmpty(sink.Saved);
        Assert.Equal(sink.Saved.Distinct().Order(), sink.Saved);
    }

    [Fact]
    public void ABatchThatOverrunsIsTakenAgainInSmallPieces()
    {
        var analysis = new Counting(untilCancelledOver: 64);
        var layout = new PartLayout(Points, Points);
        var loop = new RunLoop(new RunShape(study, analysis), layout, [0], new CpuBackend(2), new Recorder())
        {
            LongestBatch = TimeSpan.FromMilliseconds(1),
        };
        loop.Run(CancellationToken.None);
        Assert.Equal(Points, loop.Computed);
        Assert.Equal(Points, analysis.Batches.Sum());
    }

    [Fact]
    public void AFaultInOneWorkerEndsTheRunWithThatFault()
    {
        var analysis = new Counting(batch => _ = batch.Columns[0][0] > 500 ? throw new DeviceException("gone") : 0);
        Assert.Equal(
            "gone", Assert.Throws<DeviceException>(() => Run(analysis, "run", CancellationToken.None, threads: 3)).Message);
    }

    [Fact]
    public void BatchesGrowOnCheapPointsAndShrinkOnDearOnesAndTowardsTheEnd()
    {
        var backend = new CpuBackend(2);
        var sizer = new BatchSizer(backend, valuesPerPoint: 10);
        Enumerable.Range(0, 5).ToList().ForEach(_ => sizer.Record(sizer.Next(1_000_000), TimeSpan.FromMilliseconds(1)));
        Assert.Equal(backend.BatchSize, sizer.Next(1_000_000));
        Assert.Equal(150, sizer.Next(300));
        sizer.Record(backend.BatchSize, TimeSpan.FromHours(1));
        Assert.Equal(64, sizer.Next(1_000_000));
    }

    public void Dispose() => scratch.Dispose();

    private RunSummary Run(Counting analysis, string folder, CancellationToken cancellation, int threads = 1) =>
        new FolderRun(new RunShape(study, analysis), scratch[folder], new RunOptions(), new(() => new CpuBackend(threads)))
            .Run(cancellation);

    /// <summary>
    /// Gives point n the rows 0 to n % 3 - 1 of a second table. Batches past a point or over a size last until cancelled.
    /// </summary>
    private sealed class Counting(
        Action<PointBatch> begin = null, int untilCancelledPast = int.MaxValue, int untilCancelledOver = Points) : IAnalysis
    {
        private static readonly IAnalysis Real = AnalysisCatalog.Create(StudyLoader.Parse(Examples.Slow, overrides: ["k=1"]));

        public ConcurrentBag<int> Batches { get; } = [];

        public IReadOnlyList<ResultTable> Tables { get; } = [new("points", [PointStatus.Column]), new("peaks", [new("i")], 2)];

        public IEnumerable<Pass> Passes => [];

        public ResultRows[] Run(PointBatch batch, IPassRunner runner)
        {
            begin?.Invoke(batch);
            while (batch.Columns[0][0] > untilCancelledPast || batch.Count > untilCancelledOver)
            {
                Real.Run(new PointBatch(1, []), runner);
            }

            Batches.Add(batch.Count);
            var rows = Enumerable.Range(0, batch.Count)
                .SelectMany(owner => Enumerable.Range(0, (int)batch.Columns[0][owner] % 3).Select(i => (owner, i: (double)i)))
                .ToList();
            var peaks = new ResultRows(rows.Count, [[.. rows.Select(row => row.i)]], [.. rows.Select(row => row.owner)]);
            return [new(batch.Count, [new double[batch.Count]]), peaks];
        }
    }

    private sealed class Recorder : IPartSink
    {
        public ConcurrentDictionary<int, List<(double, double, double)>> Rows { get; } = [];

        public List<int> Saved { get; } = [];

        public bool Begin(OpenPart part) => true;

        public void Save(OpenPart part) => Saved.Add(part.Done);

        public void Accept(OpenPart part)
        {
            var peaks = part.Tables[1];
            Assert.True(Rows.TryAdd(part.Number, [.. peaks[0].ToArray().Zip(peaks[1].ToArray(), peaks[2].ToArray())]));
        }
    }
}
