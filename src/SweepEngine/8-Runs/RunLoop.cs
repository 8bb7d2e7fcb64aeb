using System.Collections.Concurrent;
using System.Diagnostics;
using SweepEngine.Devices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// Computes parts. The back end's workers take batches and gather their rows; other threads pass whole parts to the
/// sink, so that no worker waits for the disk.
/// </summary>
internal sealed class RunLoop(RunShape shape, PartLayout layout, IReadOnlyList<int> parts, IBackend backend, IPartSink sink)
{
    private readonly Lock gate = new();
    private readonly PartQueue queue = new(shape, layout, parts, sink);
    private readonly BatchSizer sizer = new(backend, shape.ValuesInFlight);

    /// <summary>Checks each batch of a GPU before it is stored.</summary>
    public CrossCheck? Check { get; } = CrossCheck.For(shape.Study, shape.Analysis, backend);

    /// <summary>The points that this loop has computed.</summary>
    public long Computed { get; private set; }

    /// <summary>Told after each batch how many of the parts' points are done, and how many of those were computed now.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>How long an unfinished part may go without being saved.</summary>
    public TimeSpan SaveEvery { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>
    /// A batch that was sized on cheap points can run into dear ones. After this long it is dropped and taken again in
    /// small pieces, so that saving goes on.
    /// </summary>
    public TimeSpan LongestBatch { get; init; } = TimeSpan.FromSeconds(45);

    public void Run(CancellationToken cancellation)
    {
        using var crew = new Crew(cancellation);
        using var whole = new BlockingCollection<OpenPart>(boundedCapacity: 1);
        var workers = crew.Start("compute", backend.Workers, worker =>
        {
            while (Work(worker, whole, crew.Token))
            {
                crew.Token.ThrowIfCancellationRequested();
            }
        });

        // At least two, so that one can encode while the other waits for the disk.
        var writers = crew.Start("write", 2 + backend.Workers / 4, _ => Deliver(whole));
        Array.ForEach(workers, thread => thread.Join());
        whole.CompleteAdding();
        Array.ForEach(writers, thread => thread.Join());

        // Parts are still open only if the run was cut short.
        foreach (var part in queue.Open.Where(part => part.Done > 0))
        {
            crew.Attempt(() => (part.IsWhole ? sink.Accept : (Action<OpenPart>)sink.Save)(part));
        }

        crew.Rethrow();
    }

    /// <summary>Computes batches with one runner. True if a batch overran, which spends the runner.</summary>
    private bool Work(int worker, BlockingCollection<OpenPart> whole, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var runner = backend.CreateRunner(worker, limit.Token);
        while (!limit.IsCancellationRequested)
        {
            List<Slice> slices;
            lock (gate)
            {
                slices = queue.Take(sizer.Next(queue.Remaining));
            }

            if (slices.Count == 0)
            {
                return false;
            }

            var started = Stopwatch.GetTimestamp();
            BatchMemory.BeginBatch();
            runner.Results.Recycle();
            var batch = PointRange.Batch(shape.Study.Plan, slices.ConvertAll(slice => slice.Range));
            ResultRows[] results;
            try
            {
                limit.CancelAfter(batch.Count > sizer.Fewest ? LongestBatch : Timeout.InfiniteTimeSpan);
                results = shape.Analysis.Run(batch, runner);
                limit.CancelAfter(Timeout.InfiniteTimeSpan);
                Check?.Verify(batch, results, cancellation);
            }
            catch (OperationCanceledException) when (limit.IsCancellationRequested)
            {
                lock (gate)
                {
                    queue.GiveBack(slices);
                    sizer.StartAgain();
                }

                break;
            }

            lock (gate)
            {
                sizer.Record(batch.Count, Stopwatch.GetElapsedTime(started));
                Computed += batch.Count;
                Progress?.Invoke(queue.Found + Computed, Computed);
            }

            Gather(slices, batch, results).ForEach(part => whole.Add(part, cancellation));
        }

        return true;
    }

    /// <summary>Returns the parts that this batch makes whole.</summary>
    private List<OpenPart> Gather(List<Slice> slices, PointBatch batch, ResultRows[] results)
    {
        var finished = new List<OpenPart>();
        var offset = 0;
        foreach (var (part, range) in slices)
        {
            lock (part.Gate)
            {
                part.Add(range, batch, offset, results);
                if (part.IsWhole)
                {
                    finished.Add(part);
                }
                else if (part.Done > 0 && Environment.TickCount64 - part.SavedAt >= SaveEvery.TotalMilliseconds)
                {
                    sink.Save(part);
                    part.SavedAt = Environment.TickCount64;
                }
            }

            offset += range.Count;
        }

        return finished;
    }

    private void Deliver(BlockingCollection<OpenPart> whole)
    {
        foreach (var part in whole.GetConsumingEnumerable())
        {
            sink.Accept(part);
            lock (gate)
            {
                queue.Close(part);
            }
        }
    }
}
