namespace SweepEngine.Contours;

/// <summary>
/// The outline of a hydra zone from the points alone: where the product of its slopes passes through 0, or midway to a
/// point at which a slope is null or 0. A point without slopes of its own takes its neighbours' trend.
/// </summary>
internal sealed class InterpolatedHydraTracer(int[] slopes, HydraTrend trend, ContourFamily family) : ContourTracer
{
    /// <summary>The points come once each, in order.</summary>
    private long point;

    public override IEnumerable<string> Notes => trend.Note is { } note ? [note] : [];

    public override IEnumerable<int> Columns => slopes;

    public override void Classify(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        for (var i = 0; i < values.Length; i++, point++)
        {
            values[i] = columns[slopes[0]][start + i] * (slopes.Length > 1 ? columns[slopes[1]][start + i] : 1);

            // A trend gives a side and nothing to interpolate by, so its value stays null.
            zones[i] = values[i] > 0 || trend.ProductAt(point) > 0 ? 1 : 0;
        }
    }

    public override List<Vertex> Trace(IReadOnlyList<CrossedEdge> crossings) =>
        [.. crossings.Select(at => new Vertex(family, new EdgePoint(at.Edge, Fraction(at.AtStart, at.AtEnd))))];

    private static double Fraction(double start, double end) => Math.Min(start, end) < 0 ? start / (start - end) : 0.5;
}
