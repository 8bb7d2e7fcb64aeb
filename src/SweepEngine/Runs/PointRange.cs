using SweepEngine.Planning;

namespace SweepEngine.Runs;

/// <summary>Consecutive points of a plan.</summary>
internal sealed record PointRange(long First, int Count)
{
    public long End => First + Count;

    /// <summary>The points of several ranges, one after another.</summary>
    /// <param name="plan">Whose points they are.</param>
    /// <param name="ranges">The ranges.</param>
    /// <param name="spent">An earlier batch, whose columns are used again if they fit.</param>
    public static PointBatch Batch(Plan plan, IReadOnlyList<PointRange> ranges, PointBatch? spent = null)
    {
        var count = 0;
        foreach (var range in ranges)
        {
            count += range.Count;
        }

        var batch = spent?.Count == count ? spent : plan.NewBatch(count);
        var offset = 0;
        foreach (var range in ranges)
        {
            plan.Fill(batch, offset, range.First, range.Count);
            offset += range.Count;
        }

        return batch;
    }
}
