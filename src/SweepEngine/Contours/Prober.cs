using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>Runs an analysis between the points of the grid, in batches that a back end's workers share.</summary>
internal sealed class Prober(
    ContourGrid grid, IAnalysis analysis, Lazy<IBackend> backend, CancellationToken cancellation) : IDisposable
{
    /// <summary>Fewer places than this would spend more on starting the passes than on running them.</summary>
    private const int LeastBatch = 256;

    /// <summary>The whole grid is computed so many points at a time, which gives every worker several blocks.</summary>
    private const int Block = 1 << 12;

    private WorkerPool? workers;

    public ContourGrid Grid => grid;

    /// <summary>The analysis's own columns of <c>points</c>.</summary>
    public IReadOnlyList<ResultColumn> Columns => analysis.Tables[0].Columns;

    public int Column(string name) => analysis.Tables[0].IndexOf(name);

    /// <summary>The analysis's columns at these places.</summary>
    public double[][] Results(IReadOnlyList<EdgePoint> places, IPassRunner runner) =>
        analysis.Run(grid.Batch(places), runner)[0].Columns;

    /// <summary>The analysis's columns at all the points of the grid, in order.</summary>
    public List<ColumnBatch> Results()
    {
        ColumnBatch Compute(int block, IPassRunner runner)
        {
            var first = block * Block;
            var count = (int)Math.Min(Block, grid.Plan.Count - first);
            return new ColumnBatch(count, analysis.Run(grid.Plan.Batch(first, count), runner)[0].Columns);
        }

        var blocks = Enumerable.Range(0, (int)(grid.Plan.Count - 1) / Block + 1);
        return Map(blocks, (some, runner) => some.Select(block => Compute(block, runner)), leastBatch: 1);
    }

    /// <summary>Does some work on batches of the items, side by side, and joins the results in order.</summary>
    public List<TResult> Map<TItem, TResult>(
        IEnumerable<TItem> items, Func<TItem[], IPassRunner, IEnumerable<TResult>> work, int leastBatch = LeastBatch)
    {
        var all = items.ToArray();
        if (all.Length == 0)
        {
            return [];
        }

        workers ??= new WorkerPool(backend.Value, cancellation);
        var evenBatch = Math.Min(all.Length / backend.Value.Workers + 1, backend.Value.BatchSize);
        var batches = all.Chunk(Math.Max(leastBatch, evenBatch)).ToArray();
        var results = new TResult[batches.Length][];
        try
        {
            workers.Run(batches.Length, (batch, runner) => results[batch] = [.. work(batches[batch], runner)]);
        }
        catch
        {
            // A pool that has failed refuses all further work, and the other curves are still wanted.
            workers.Dispose();
            workers = null;
            throw;
        }

        return [.. results.SelectMany(batch => batch)];
    }

    public void Dispose() => workers?.Dispose();
}
