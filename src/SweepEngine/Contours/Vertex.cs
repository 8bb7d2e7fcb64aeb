namespace SweepEngine.Contours;

// These records are classes because collections of classes come precompiled, and compiling them anew for each struct
// would take longer than tracing a large map.

/// <summary>The codes of the <c>kind</c> column, which holds these names in lower case, with hyphens between words.</summary>
internal enum ContourKind
{
    Hopf,
    Transcritical,
    Fold,
    PeriodDoubling,
    Torus,
    Hydra,
    Isocline,
}

/// <summary>What a curve marks. Only vertices of one family are joined.</summary>
internal sealed record Family(ContourKind Kind, string? Quantity = null, double Level = double.NaN);

/// <summary>The line from a point of the grid to its next neighbour along one of the ranges.</summary>
internal sealed record Edge(long Start, int Direction);

/// <summary>A place on an edge, from 0 at its start to 1 at its end.</summary>
internal sealed record Spot(Edge Edge, double Fraction) : IComparable<Spot>
{
    public int CompareTo(Spot? other) =>
        Edge.Start != other!.Edge.Start ? Edge.Start.CompareTo(other.Edge.Start)
        : Edge.Direction != other.Edge.Direction ? Edge.Direction - other.Edge.Direction
        : Fraction.CompareTo(other.Fraction);
}

/// <summary>An edge whose ends differ, with the values there and at the next point in line on either side (or NaN).</summary>
internal sealed record Crossing(Edge Edge, double AtStart, double AtEnd, double Before, double After);

internal enum VertexRole
{
    OnEdge,

    /// <summary>On the point at the edge's start, so the curve may go on into any cell around that point.</summary>
    OnPoint,

    /// <summary>
    /// Not on a curve: the column jumps over the level here or is null, and no curve may cross the cells beside it.
    /// </summary>
    Gap,
}

internal sealed record Vertex(Family Family, Spot Spot, VertexRole Role = VertexRole.OnEdge);

/// <summary>The places of one curve in order, in the slice that begins at a point.</summary>
internal sealed record ContourCurve(long Slice, Family Family, List<Spot> Spots);
