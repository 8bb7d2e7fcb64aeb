namespace SweepEngine.Contours;

/// <summary>
/// Finds the edges whose ends fall in different zones, as results stream by in point order. It remembers only the
/// rows of the grid that an edge and its two neighbours in line can reach: one behind, and two ahead.
/// </summary>
internal sealed class EdgeScanner(ContourGrid grid, PointClassifier classifier)
{
    /// <summary>The most points to add at a time, which fit in the processor's cache.</summary>
    public const int Block = 1 << 14;

    private readonly int rowLength = (int)grid.Stride(0);

    // Three rows are needed at once. The rest is room, so that they are seldom moved to the front.
    private readonly double[] values = new double[4 * grid.Stride(0) + 4 * Block];
    private readonly int[] zones = new int[4 * grid.Stride(0) + 4 * Block];

    /// <summary>The point at the front of those arrays.</summary>
    private long first;
    private int held;

    /// <summary>Every edge that starts before this point has been looked at.</summary>
    public long Scanned { get; private set; }

    public List<CrossedEdge> Crossings { get; } = [];

    /// <summary>Takes the next points: so many rows of the classifier's columns, from a start.</summary>
    public void Add(double[][] columns, int start, int count)
    {
        if (held + count > values.Length)
        {
            var dropped = (int)(Scanned - rowLength - first);
            first += dropped;
            held -= dropped;
            Array.Copy(values, dropped, values, 0, held);
            Array.Copy(zones, dropped, zones, 0, held);
        }

        classifier.Classify(columns, start, values.AsSpan(held, count), zones.AsSpan(held, count));
        held += count;
        var hasAll = first + held == grid.Plan.Count;
        var end = hasAll ? grid.Plan.Count : Math.Max(Scanned, first + held - 2L * rowLength);
        for (var direction = 0; direction < grid.Directions; direction++)
        {
            Scan(direction, (int)(Scanned - first), (int)Math.Min(end - first, held - grid.Stride(direction)));
        }

        Scanned = end;
    }

    private void Scan(int direction, int from, int to)
    {
        var stride = (int)grid.Stride(direction);
        for (var at = from; at < to; at++)
        {
            // Nearly all edges have like ends, and this skips them with vector instructions.
            at += zones.AsSpan(at, to - at).CommonPrefixLength(zones.AsSpan(at + stride, to - at));
            var edge = new Edge(first + at, direction);
            if (at < to && grid.Has(edge) && classifier.IsWorthTracing(values[at], values[at + stride]))
            {
                var before = grid.Position(edge.Start, direction) > 0 ? values[at - stride] : double.NaN;
                var after = grid.Has(edge with { Start = grid.End(edge) }) ? values[at + 2 * stride] : double.NaN;
                Crossings.Add(new CrossedEdge(edge, values[at], values[at + stride], before, after));
            }
        }
    }
}
