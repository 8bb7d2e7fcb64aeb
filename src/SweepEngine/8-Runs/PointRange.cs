using SweepEngine.Planning;

namespace SweepEngine.Runs;

/// <summary>Consecutive points of a plan.</summary>
internal sealed record PointRange(long First, int Count)
{
    public long End => First + Count;

    /// <summary>The points of several ranges, one after another.</summary>
    public static PointBatch Batch(Plan plan, IReadOnlyList<PointRange> ranges)
    {
        if (ranges is [var only])
        {
            return plan.Batch(only.First, only.Count);
        }

        var count = ranges.Sum(range => range.Count);
        double[][] columns = [.. plan.Varied.Select(_ => GC.AllocateUninitializedArray<double>(count))];
        var offset = 0;
        foreach (var range in ranges)
        {
            var piece = plan.Batch(range.First, range.Count);
            for (var column = 0; column < columns.Length; column++)
            {
                Array.Copy(piece.Columns[column], 0, columns[column], offset, range.Count);
            }

            offset += range.Count;
        }

        return new PointBatch(count, columns);
    }
}
