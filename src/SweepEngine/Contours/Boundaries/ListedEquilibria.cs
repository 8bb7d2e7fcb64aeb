using SweepEngine.Storage;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Tells points apart by how many rows they have in the table <c>equilibria</c>. That number changes at the ends of
/// every branch that the table lists, including those that are unstable or can be invaded, and so change no outcome.
/// </summary>
internal sealed class ListedEquilibria : PointClassifier
{
    public override IEnumerable<int> Columns => [0];

    /// <summary>One column with that number for each point, in order.</summary>
    public static IEnumerable<ColumnBatch> Counts(StoredRun run, StoredTable table, CancellationToken cancellation)
    {
        var partPoints = run.Manifest.Layout.PartPoints;
        foreach (var (part, batch) in run.Read(table, table.Find("point")!).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var first = (long)part * partPoints;
            var counts = new double[Math.Min(partPoints, run.Study.Plan.Count - first)];
            foreach (var point in batch[0])
            {
                counts[(long)point - first]++;
            }

            yield return new ColumnBatch(counts.Length, [counts]);
        }
    }

    /// <summary>The values are all 0, as they say nothing of the number of stable equilibria.</summary>
    public override void Classify(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        values.Clear();
        for (var i = 0; i < zones.Length; i++)
        {
            zones[i] = (int)columns[0][start + i];
        }
    }
}
