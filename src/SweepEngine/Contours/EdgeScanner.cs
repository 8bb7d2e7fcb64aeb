namespace SweepEngine.Contours;

/// <summary>
/// Finds the edges whose ends fall in different zones, as results stream by in point order. It remembers only the
/// rows of the grid that an edge and its two neighbours in line can reach.
/// </summary>
internal sealed class EdgeScanner(ContourGrid grid, Zoning zoning)
{
    /// <summary>The most points to add at a time.</summary>
    public const int Block = 1 << 14;

    private readonly int row = (int)grid.Stride(0);
    private readonly double[] values = new double[4 * grid.Stride(0) + 4 * Block];
    private readonly int[] zones = new int[4 * grid.Stride(0) + 4 * Block];
    private long first;
    private int held;

    /// <summary>Every edge that starts before this point has been looked at.</summary>
    public long Scanned { get; private set; }

    public List<Crossing> Crossings { get; } = [];

    /// <summary>
    /// Takes the next points: <paramref name="count"/> rows from <paramref name="start"/> of the zoning's columns.
    /// </summary>
    public void Add(double[][] columns, int start, int count)
    {
        if (held + count > values.Length)
        {
            var spent = (int)(Scanned - row - first);
            Array.Copy(values, spent, values, 0, held - spent);
            Array.Copy(zones, spent, zones, 0, held - spent);
            (first, held) = (first + spent, held - spent);
        }

        zoning.Read(columns, start, values.AsSpan(held, count), zones.AsSpan(held, count));
        held += count;
        var end = first + held == grid.Plan.Count ? grid.Plan.Count : Math.Max(Scanned, first + held - 2L * row);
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
            at += zones.AsSpan(at, to - at).CommonPrefixLength(zones.AsSpan(at + stride, to - at));
            var edge = new Edge(first + at, direction);
            if (at < to && grid.Has(edge) && zoning.Matters(values[at], values[at + stride]))
            {
                var before = grid.Position(edge.Start, direction) > 0 ? values[at - stride] : double.NaN;
                var after = grid.Has(edge with { Start = grid.End(edge) }) ? values[at + 2 * stride] : double.NaN;
                Crossings.Add(new Crossing(edge, values[at], values[at + stride], before, after));
            }
        }
    }
}
