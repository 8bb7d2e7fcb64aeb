using System.Diagnostics;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;

namespace SweepEngine.Explorer.Maps;

/// <summary>
/// Computes a map from coarse to sharp. Each round takes every so many cells in both directions, and none twice, so work
/// that was interrupted goes on from where it was.
/// </summary>
internal sealed class MapFilling(MapResults results, Plan plan, IBackend backend, CancellationToken cancellation)
{
    /// <summary>What the first picture may cost, which leaves most of a tenth of a second to the browser.</summary>
    private const double FirstSeconds = 0.02;

    /// <summary>A map that can be finished in this time needs no pictures on the way.</summary>
    private const double QuickSeconds = 0.6;

    private const double BatchSeconds = 0.1;
    private const int Coarsest = 64;
    private const int FinestPreview = 4;
    private const int FewestInBatch = 64;

    /// <summary>Seeds make a point at most so many times cheaper.</summary>
    private const double MostGain = 50;

    private static readonly TimeSpan BetweenPictures = TimeSpan.FromSeconds(0.6);

    private readonly MapEngine engine = results.Engine;
    private bool isShown;

    /// <summary>Whether every cell has its own point.</summary>
    public bool IsWhole => results.Count == results.Rows.Length;

    /// <summary>Fills the map as far as memory allows.</summary>
    /// <param name="sliders">Where they stand.</param>
    /// <param name="show">Given the stride of the round under way, and whether that round is finished.</param>
    public void Run(double[] sliders, Action<int, bool> show)
    {
        var stride = results.IsAt(sliders) ? FirstStride(engine.Cost) : Begin(sliders, show);
        for (; ; stride = Seconds(1, engine.Cost) < QuickSeconds && Fits(1) ? 1 : stride / 2)
        {
            var cells = Missing(stride);
            Compute(cells, engine.Cost, () => show(stride, false));
            var isLast = stride == 1 || !Fits(stride / 2);
            if (cells.Length > 0 || isLast || (!isShown && results.Count < CellsAt(stride / 2)))
            {
                show(stride, true);
            }

            if (isLast)
            {
                return;
            }
        }
    }

    /// <summary>
    /// Equilibria are seeded from a survey of the whole map, as in a run. That takes too long for a first picture, which is
    /// therefore made without seeds and not kept.
    /// </summary>
    private int Begin(double[] sliders, Action<int, bool> show)
    {
        results.Restart(engine.Equilibria is null ? sliders : null);
        if (engine.Equilibria is not { } equilibria)
        {
            return FirstStride(engine.Cost);
        }

        var stride = Math.Max(FinestPreview, FirstStride(engine.PreviewCost));
        equilibria.Reseed(null);
        Compute(Missing(stride), engine.PreviewCost, () => show(stride, false));
        show(stride, isShown = true);

        equilibria.Reseed(plan);
        results.Restart(sliders);
        engine.Cost.SecondsPerPoint = Math.Max(engine.Cost.SecondsPerPoint, engine.PreviewCost.SecondsPerPoint / MostGain);
        Compute(Missing(stride), new PointCost(engine.Cost.SecondsPerPoint), () => { });
        return stride;
    }

    private int FirstStride(PointCost cost)
    {
        var stride = 1;
        while (stride < Coarsest && Seconds(stride, cost) > FirstSeconds)
        {
            stride *= 2;
        }

        return stride;
    }

    private long CellsAt(int stride) => ((engine.X.Count - 1) / stride + 1) * ((engine.Y.Count - 1) / stride + 1);

    private double Seconds(int stride, PointCost cost) => (CellsAt(stride) - results.Count) * cost.SecondsPerPoint / backend.Workers;

    private bool Fits(int stride) => (double)results.Values / results.Count * CellsAt(stride) <= RequestLimits.Values;

    private int[] Missing(int stride)
    {
        var (width, height, upwards) = ((int)engine.X.Count, (int)engine.Y.Count, engine.RunsUpwards);
        var (cells, count) = (GC.AllocateUninitializedArray<int>((int)CellsAt(stride)), 0);
        var rows = results.Rows;
        for (var line = 0; line < (upwards ? width : height); line += stride)
        {
            for (var step = 0; step < (upwards ? height : width); step += stride)
            {
                cells[count] = upwards ? step * width + line : line * width + step;
                count += rows[cells[count]] < 0 ? 1 : 0;
            }
        }

        return cells[..count];
    }

    private void Compute(int[] cells, PointCost cost, Action showProgress)
    {
        var (taken, busy, evenShare) = (0, 0L, cells.Length / backend.Workers + 1);
        var size = (int)Math.Clamp(Math.Min(BatchSeconds / cost.SecondsPerPoint, evenShare), FewestInBatch, backend.BatchSize);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        void Work(int worker)
        {
            var started = Stopwatch.GetTimestamp();
            using var runner = backend.CreateRunner(worker, stop.Token);
            for (int first; (first = Interlocked.Add(ref taken, size) - size) < cells.Length;)
            {
                stop.Token.ThrowIfCancellationRequested();
                var some = new MapBatch(results, cells.AsMemory(first, Math.Min(size, cells.Length - first)));
                runner.Results.Recycle();
                some.Compute(plan, runner);
            }

            Interlocked.Add(ref busy, Stopwatch.GetElapsedTime(started).Ticks);
        }

        // Threads of their own, as the pool's must stay free to answer the page.
        var threads = Math.Min(backend.Workers, (cells.Length + size - 1) / size);
        var workers = Task.WhenAll(Enumerable.Range(0, threads).Select(worker => Task.Factory.StartNew(
            () => Work(worker), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        try
        {
            for (var (pause, shown) = (BetweenPictures, results.Count); Task.WaitAny([workers], pause) < 0;)
            {
                if (results.Count > shown)
                {
                    // Painting takes at most a tenth of the time.
                    var started = Stopwatch.GetTimestamp();
                    shown = results.Count;
                    showProgress();
                    pause = BetweenPictures + 10 * Stopwatch.GetElapsedTime(started);
                }
            }
        }
        finally
        {
            // No worker may outlive this, or it would add its points to the next position's.
            stop.Cancel();
            Task.WaitAny(workers);
        }

        workers.GetAwaiter().GetResult();
        cost.SecondsPerPoint = cells.Length == 0 ? cost.SecondsPerPoint : TimeSpan.FromTicks(busy).TotalSeconds / cells.Length;
    }
}
