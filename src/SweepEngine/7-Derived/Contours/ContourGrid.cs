using SweepEngine.Planning;

namespace SweepEngine.Contours;

/// <summary>
/// A plan seen as edges and cells. Its ranges are the directions, slowest first; every other axis only picks a slice. A
/// cell is named by its lowest point.
/// </summary>
internal sealed class ContourGrid
{
    private readonly long[] axisStrides;
    private readonly int[] axisOfDirection;

    public ContourGrid(Plan plan)
    {
        Plan = plan;
        axisStrides = [.. plan.Axes.Select((_, axis) => plan.Stride(axis))];
        axisOfDirection = [.. Enumerable.Range(0, plan.Axes.Count).Where(axis => plan.Axes[axis] is RangeAxis { Count: > 1 })];
    }

    public Plan Plan { get; }

    public int Directions => axisOfDirection.Length;

    public long Stride(int direction) => axisStrides[axisOfDirection[direction]];

    public long Count(int direction) => Range(direction).Count;

    public long Position(long point, int direction) => point / Stride(direction) % Count(direction);

    public long End(Edge edge) => edge.Start + Stride(edge.Direction);

    public bool Has(Edge edge) => edge.Start >= 0 && Position(edge.Start, edge.Direction) < Count(edge.Direction) - 1;

    public bool HasCell(long cell) => Has(new Edge(cell, 0)) && Has(new Edge(cell, 1));

    /// <summary>A place that was reached past an end of its edge, named by the edge that it lies on.</summary>
    public Spot OnOwnEdge(Spot spot)
    {
        var edges = spot.Fraction is >= 0 and <= 1 ? 0 : (long)Math.Floor(spot.Fraction);
        return new Spot(spot.Edge with { Start = spot.Edge.Start + edges * Stride(spot.Edge.Direction) }, spot.Fraction - edges);
    }

    /// <summary>The first point of the slice that holds a point.</summary>
    public long Slice(long point) =>
        point - Position(point, 0) * Stride(0) - (Directions > 1 ? Position(point, 1) * Stride(1) : 0);

    /// <summary>The share of an edge below which a place on it is as good as exact: 1e-11 of the swept value.</summary>
    public double Resolution(Edge edge)
    {
        double start = Along(new Spot(edge, 0)), end = Along(new Spot(edge, 1));
        return Math.Min(1e-8, 1e-11 * Math.Max(Math.Abs(start), Math.Abs(end)) / Math.Abs(end - start));
    }

    /// <summary>
    /// This grid with its edges halved until they are short, or the grid itself if they are already. A coarse grid would
    /// step over narrow regions and give angular curves. Halving keeps its own lines, to the bit.
    /// </summary>
    public ContourGrid Refined(long mostPoints)
    {
        var axes = Plan.Axes.ToArray();
        var (cells, points) = (Directions == 1 ? 1024 : 128, Plan.Count);
        while (axisOfDirection.MinBy(axis => axes[axis].Count) is var coarsest && axes[coarsest] is RangeAxis range
            && range.Count <= cells && (points = points / range.Count * (2 * range.Count - 1)) <= mostPoints)
        {
            axes[coarsest] = new RangeAxis(range.Names[0], range.From, range.To, 2 * range.Count - 1, range.Logarithmic);
        }

        return axes.SequenceEqual(Plan.Axes) ? this : new ContourGrid(new Plan(axes, Plan.Fixed));
    }

    /// <summary>The inputs of an analysis at these places.</summary>
    public PointBatch Batch(IReadOnlyList<Spot> spots)
    {
        double[][] columns = [.. Plan.Varied.Select(_ => new double[spots.Count])];
        for (var row = 0; row < spots.Count; row++)
        {
            for (int axis = 0, column = 0; axis < axisStrides.Length; axis++)
            {
                for (var name = 0; name < Plan.Axes[axis].Names.Count; name++)
                {
                    columns[column++][row] = Value(spots[row], axis, name);
                }
            }
        }

        return new PointBatch(spots.Count, columns);
    }

    /// <summary>A place as the axis columns of a table show it.</summary>
    public List<double> AxisValues(Spot spot)
    {
        var values = new List<double>();
        for (var axis = 0; axis < axisStrides.Length; axis++)
        {
            var isCase = Plan.Axes[axis] is CaseAxis;
            for (var name = 0; name < (isCase ? 1 : Plan.Axes[axis].Names.Count); name++)
            {
                values.Add(isCase ? spot.Edge.Start / axisStrides[axis] % Plan.Axes[axis].Count : Value(spot, axis, name));
            }
        }

        return values;
    }

    private RangeAxis Range(int direction) => (RangeAxis)Plan.Axes[axisOfDirection[direction]];

    private double Along(Spot spot) =>
        Range(spot.Edge.Direction).At(Position(spot.Edge.Start, spot.Edge.Direction) + spot.Fraction);

    private double Value(Spot spot, int axis, int name)
    {
        if (axis == axisOfDirection[spot.Edge.Direction])
        {
            return Along(spot);
        }

        var value = 0.0;
        Plan.Axes[axis].Read(name, spot.Edge.Start / axisStrides[axis] % Plan.Axes[axis].Count, new Span<double>(ref value));
        return value;
    }
}
