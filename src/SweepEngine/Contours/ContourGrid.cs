using SweepEngine.Continuation.Slices;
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

    public long Slices => axisOfDirection.Aggregate(Plan.Count, (count, axis) => count / Plan.Axes[axis].Count);

    public long Stride(int direction) => axisStrides[axisOfDirection[direction]];

    public long Count(int direction) => Range(direction).Count;

    public long Position(long point, int direction) => point / Stride(direction) % Count(direction);

    public long End(Edge edge) => edge.Start + Stride(edge.Direction);

    public bool Has(Edge edge) => edge.Start >= 0 && Position(edge.Start, edge.Direction) < Count(edge.Direction) - 1;

    public bool HasCell(long cell) => Has(new Edge(cell, 0)) && Has(new Edge(cell, 1));

    /// <summary>How far along a range a point lies, from 0 to 1.</summary>
    public double Share(long point, int direction) => (double)Position(point, direction) / (Count(direction) - 1);

    /// <summary>The ranges of the plan that this grid is, or refines.</summary>
    public SweptRange[] Ranges(Plan own) => Array.ConvertAll(axisOfDirection, axis =>
        new SweptRange(own.Axes.Take(axis).Sum(earlier => earlier.Names.Count), (RangeAxis)own.Axes[axis])
        {
            GridSteps = Plan.Axes[axis].Count - 1,
        });

    /// <summary>The place at some shares of a slice, of which at most one lies between lines.</summary>
    public Spot SpotAt(long slice, double[] shares)
    {
        var spot = new Spot(new Edge(slice, 0), 0);
        for (var direction = 0; direction < Directions; direction++)
        {
            var position = shares[direction] * (Count(direction) - 1);
            var isOnLine = Math.Round(position) / (Count(direction) - 1) == shares[direction];
            var line = (long)(isOnLine ? Math.Round(position) : Math.Clamp(position, 0, Count(direction) - 2));
            var edge = new Edge(spot.Edge.Start + line * Stride(direction), isOnLine ? spot.Edge.Direction : direction);
            spot = new Spot(edge, isOnLine ? spot.Fraction : position - line);
        }

        return spot;
    }

    /// <summary>The first point of every slice, rising.</summary>
    public IEnumerable<long> SliceStarts() => Enumerable.Range(0, Plan.Axes.Count).Except(axisOfDirection).Aggregate(
        (IEnumerable<long>)[0],
        (starts, axis) =>
            starts.SelectMany(_ => Enumerable.Range(0, (int)Plan.Axes[axis].Count), (start, i) => start + i * axisStrides[axis]));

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

    /// <summary>The same for a place in a slice, given the values of its ranges.</summary>
    public List<double> AxisValues(long slice, double[] values)
    {
        var columns = AxisValues(new Spot(new Edge(slice, 0), 0));
        for (var direction = 0; direction < Directions; direction++)
        {
            columns[Plan.Axes.Take(axisOfDirection[direction]).Sum(axis => axis is CaseAxis ? 1 : axis.Names.Count)] =
                values[direction];
        }

        return columns;
    }

    public double[] PointAt(long point) =>
        Array.ConvertAll(Batch([new Spot(new Edge(point, 0), 0)]).Columns, column => column[0]);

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
