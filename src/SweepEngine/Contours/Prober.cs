using System.Runtime.ExceptionServices;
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

    private IPassRunner?[] runners = [];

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

        Array.Resize(ref runners, backend.Value.Workers);
        var evenShare = Math.Min(all.Length / runners.Length + 1, backend.Value.BatchSize);
        var shares = all.Chunk(Math.Max(leastShare, evenShare)).ToArray();
        var results = new TResult[shares.Length][];
        var taken = -1;
        try
        {
            Parallel.For(0, Math.Min(runners.Length, shares.Length), worker =>
            {
                for (int share; (share = Interlocked.Increment(ref taken)) < shares.Length;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    var runner = runners[worker] ??= backend.Value.CreateRunner(worker, cancellation);
                    results[share] = [.. work(shares[share], runner)];
                }
            });
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }

        return [.. results.SelectMany(share => share)];
    }

    public void Dispose() => Array.ForEach(runners, runner => runner?.Dispose());
}
