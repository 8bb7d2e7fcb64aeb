using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>Asks the model about places between the points of the grid, in batches shared among a back end's workers.</summary>
internal sealed class Prober(ContourGrid grid, IAnalysis analysis, Lazy<IBackend> backend, CancellationToken cancellation)
    : IDisposable
{
    private const int LeastShare = 256;
    private const int Block = 1 << 12;

    private WorkerPool? workers;

    public ContourGrid Grid => grid;

    /// <summary>The analysis's own columns of <c>points</c>.</summary>
    public IReadOnlyList<ResultColumn> Columns => analysis.Tables[0].Columns;

    public int Column(string name) => analysis.Tables[0].IndexOf(name);

    /// <summary>The analysis's columns at these places.</summary>
    public double[][] Results(IReadOnlyList<Spot> spots, IPassRunner runner) =>
        analysis.Run(grid.Batch(spots), runner)[0].Columns;

    /// <summary>The analysis's columns at all the points of the grid, in order.</summary>
    public List<ColumnBatch> Results()
    {
        ColumnBatch Compute(int first, IPassRunner runner)
        {
            var count = (int)Math.Min(Block, grid.Plan.Count - first);
            return new(count, analysis.Run(grid.Plan.Batch(first, count), runner)[0].Columns);
        }

        var firsts = Enumerable.Range(0, (int)(grid.Plan.Count - 1) / Block + 1).Select(block => block * Block);
        return Map(firsts, (share, runner) => share.Select(first => Compute(first, runner)), leastShare: 1);
    }

    /// <summary>Does some work on shares of the items, and joins the results in order.</summary>
    public List<TResult> Map<TItem, TResult>(
        IEnumerable<TItem> items, Func<TItem[], IPassRunner, IEnumerable<TResult>> work, int leastShare = LeastShare)
    {
        var all = items.ToArray();
        if (all.Length == 0)
        {
            return [];
        }

        workers ??= new WorkerPool(backend.Value, cancellation);
        var evenShare = Math.Min(all.Length / backend.Value.Workers + 1, backend.Value.BatchSize);
        var shares = all.Chunk(Math.Max(leastShare, evenShare)).ToArray();
        var results = new TResult[shares.Length][];
        workers.Run(shares.Length, (share, runner) => results[share] = [.. work(shares[share], runner)]);
        return [.. results.SelectMany(share => share)];
    }

    public void Dispose() => workers?.Dispose();
}
