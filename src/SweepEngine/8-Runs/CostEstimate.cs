using System.Diagnostics;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Results;

namespace SweepEngine.Runs;

/// <summary>The time and disk that a study's points need, judged by computing some from all over its grid.</summary>
/// <param name="Seconds">With all the back end's workers. Null if not even a small sample finished in time.</param>
/// <param name="Bytes">Of all tables of the analysis.</param>
/// <param name="Sampled">How many points the figures rest on.</param>
internal sealed record CostEstimate(double? Seconds, double Bytes, int Sampled)
{
    public static readonly TimeSpan Budget = TimeSpan.FromSeconds(5);

    private const int Places = 64;
    private const int Rounds = 8;

    /// <summary>What it takes to store one value, roughly; it matters only beside the cheapest analyses.</summary>
    private const double SecondsPerValue = 4e-9;

    /// <summary>Only a first small sample finished, so the time is likely to be much too long.</summary>
    public bool IsBound { get; private init; }

    public static CostEstimate Measure(RunShape shape, IBackend backend, CancellationToken cancellation)
    {
        var estimate = new CostEstimate(null, shape.Study.Plan.Count * DiskNeed.BytesPerPoint(shape), 0);
        var sizer = new BatchSizer(backend, shape.ValuesInFlight);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var runner = backend.CreateRunner(0, limit.Token);

        // A GPU's driver can take longer than the budget just to compile.
        limit.CancelAfter(backend.Name == BackendCatalog.Cpu ? Budget : 6 * Budget);
        try
        {
            // The first sample pays for compiling, and is so small that it mostly waits for its slowest point.
            estimate = Sample(shape, runner, sizer.Fewest, backend.Workers) with { IsBound = true };
            limit.CancelAfter(Budget);
            var clock = Stopwatch.StartNew();
            for (int round = 0, size = sizer.Fewest; round < Rounds && clock.Elapsed < Budget / 3; round++)
            {
                size = Math.Min(8 * size, sizer.Most);
                var measured = Sample(shape, runner, size, backend.Workers);
                estimate = measured.Sampled > estimate.Sampled || measured.Seconds < estimate.Seconds ? measured : estimate;
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            // The last whole round stands.
        }

        return estimate;
    }

    private static CostEstimate Sample(RunShape shape, IPassRunner runner, int size, int workers)
    {
        var plan = shape.Study.Plan;
        var places = Math.Min(Places, size);
        var length = size / places;

        // Steps of the golden ratio fall in no rhythm with the rows of any grid.
        PointRange Place(int step) => new((long)(step * 0.6180339887498949 % 1 * (plan.Count - length)), length);
        List<PointRange> ranges = size >= plan.Count ? [new(0, (int)plan.Count)] : [.. Enumerable.Range(1, places).Select(Place)];
        var batch = PointRange.Batch(plan, ranges);
        var started = Stopwatch.GetTimestamp();
        var results = shape.Analysis.Run(batch, runner);
        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        double Sum(Func<ResultTable, double> perRow) =>
            results.Zip(shape.Tables, (rows, table) => rows.Count * perRow(table)).Sum();

        var scale = (double)plan.Count / batch.Count;
        seconds += SecondsPerValue * Sum(table => table.Columns.Count);
        return new CostEstimate(
            seconds * scale / Math.Min(workers, Math.Ceiling(plan.Count / (double)Places)),
            scale * Sum(table => DiskNeed.BytesPerRow(shape, table)),
            batch.Count);
    }
}
