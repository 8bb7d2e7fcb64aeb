using SweepEngine.Continuation.Slices;
using SweepEngine.Planning;

namespace SweepEngine.Contours;

/// <summary>
/// A plan seen as edges and cells. Its ranges are the directions, slowest first; every other axis only picks a slice. A
/// cell is named by its lowest point, and a slice by its first.
/// </summary>
internal sealed class ContourGrid
{
    /// <summary>
    /// Refining gives one range more steps than this, since a region narrower than a step can be missed.
    /// </summary>
    private const int LeastStepsOfLine = 1024;

    /// <summary>The same for each of two ranges, which also makes curves look smooth.</summary>
    private const int LeastStepsOfPlane = 128;

    /// <summary>A contour is placed to this fraction of the swept value, near the accuracy of an equilibrium.</summary>
    private const double ValueResolution = 1e-11;

    /// <summary>It is always placed to this fraction of its edge, so that a jump can be told from a root.</summary>
    private const double EdgeResolution = 1e-8;

    private readonly long[] axisStrides;
    private readonly int[] axisOfDirection;

    public ContourGrid(Plan plan)
    {
        var axes = Enumerable.Range(0, plan.Axes.Count);
        Plan = plan;
        axisStrides = [.. axes.Select(axis => plan.Stride(axis))];
        axisOfDirection = [.. axes.Where(axis => plan.Axes[axis] is RangeAxis { Count: > 1 })];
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

    /// <summary>How far along a range a point lies, from 0 to 1, as continuation measures it.</summary>
    public double Parameter(long point, int direction) => (double)Position(point, direction) / (Count(direction) - 1);

    /// <summary>The ranges of the study's plan, which this grid is or refines.</summary>
    public SweptRange[] Ranges(Plan ofStudy) => Array.ConvertAll(axisOfDirection, axis =>
    {
        var column = ofStudy.Axes.Take(axis).Sum(earlier => earlier.Names.Count);
        return new SweptRange(column, (RangeAxis)ofStudy.Axes[axis]) { GridSteps = Plan.Axes[axis].Count - 1 };
    });

    /// <summary>The place at some parameters of a slice, of which at most one lies between lines.</summary>
    public EdgePoint PlaceAt(long slice, double[] parameters)
    {
        var start = slice;
        var along = 0;
        var fraction = 0.0;
        for (var direction = 0; direction < Directions; direction++)
        {
            var steps = Count(direction) - 1;
            var position = parameters[direction] * steps;
            var isOnLine = Math.Round(position) / steps == parameters[direction];
            var line = (long)(isOnLine ? Math.Round(position) : Math.Clamp(position, 0, steps - 1));
            start += line * Stride(direction);
            if (!isOnLine)
            {
                along = direction;
                fraction = position - line;
            }
        }

        return new EdgePoint(new Edge(start, along), fraction);
    }

    /// <summary>The first point of every slice, rising.</summary>
    public IEnumerable<long> SliceStarts()
    {
        IEnumerable<long> starts = [0];
        foreach (var axis in Enumerable.Range(0, Plan.Axes.Count).Except(axisOfDirection))
        {
            var positions = Enumerable.Range(0, (int)Plan.Axes[axis].Count);
            starts = starts.SelectMany(_ => positions, (start, position) => start + position * axisStrides[axis]);
        }

        return starts;
    }

    /// <summary>The first point of the slice that holds a point.</summary>
    public long SliceOf(long point) =>
        point - Position(point, 0) * Stride(0) - (Directions > 1 ? Position(point, 1) * Stride(1) : 0);

    /// <summary>The fraction of an edge to which a contour is placed on it.</summary>
    public double Resolution(Edge edge)
    {
        var start = ValueAlong(new EdgePoint(edge, 0));
        var end = ValueAlong(new EdgePoint(edge, 1));
        var size = Math.Max(Math.Abs(start), Math.Abs(end));
        return Math.Min(EdgeResolution, ValueResolution * size / Math.Abs(end - start));
    }

    /// <summary>
    /// This grid with its edges halved until they are short, or the grid itself if they are already. Halving keeps its
    /// own lines, to the bit.
    /// </summary>
    public ContourGrid Refined(long mostPoints)
    {
        var axes = Plan.Axes.ToArray();
        var leastSteps = Directions == 1 ? LeastStepsOfLine : LeastStepsOfPlane;
        var points = Plan.Count;
        while (true)
        {
            var coarsest = axisOfDirection.MinBy(axis => axes[axis].Count);
            var range = (RangeAxis)axes[coarsest];
            var count = 2 * range.Count - 1;
            points = points / range.Count * count;
            if (range.Count - 1 >= leastSteps || points > mostPoints)
            {
                return axes.SequenceEqual(Plan.Axes) ? this : new ContourGrid(new Plan(axes, Plan.Fixed));
            }

            axes[coarsest] = new RangeAxis(range.Names[0], range.From, range.To, count, range.Logarithmic);
        }
    }

    /// <summary>The inputs of an analysis at these places.</summary>
    public PointBatch Batch(IReadOnlyList<EdgePoint> places)
    {
        double[][] columns = [.. Plan.Varied.Select(_ => new double[places.Count])];
        for (var row = 0; row < places.Count; row++)
        {
            var column = 0;
            for (var axis = 0; axis < axisStrides.Length; axis++)
            {
                for (var name = 0; name < Plan.Axes[axis].Names.Count; name++)
                {
                    columns[column++][row] = Value(places[row], axis, name);
                }
            }
        }

        return new PointBatch(places.Count, columns);
    }

    /// <summary>
    /// A place as the axis columns of a table show it. A case has one column, which holds its number.
    /// </summary>
    public List<double> AxisValues(EdgePoint place)
    {
        var values = new List<double>();
        for (var axis = 0; axis < axisStrides.Length; axis++)
        {
            if (Plan.Axes[axis] is CaseAxis)
            {
                values.Add(PositionOnAxis(place, axis));
                continue;
            }

            for (var name = 0; name < Plan.Axes[axis].Reported.Count; name++)
            {
                values.Add(Value(place, axis, name));
            }
        }

        return values;
    }

    /// <summary>The same for a place in a slice, given the values of its ranges.</summary>
    public List<double> AxisValues(long slice, double[] values)
    {
        var columns = AxisValues(EdgePoint.At(slice));
        for (var direction = 0; direction < Directions; direction++)
        {
            var earlier = Plan.Axes.Take(axisOfDirection[direction]);
            columns[earlier.Sum(axis => axis is CaseAxis ? 1 : axis.Reported.Count)] = values[direction];
        }

        return columns;
    }

    /// <summary>The columns of a point.</summary>
    public double[] PointAt(long point) => Array.ConvertAll(Batch([EdgePoint.At(point)]).Columns, column => column[0]);

    private RangeAxis Range(int direction) => (RangeAxis)Plan.Axes[axisOfDirection[direction]];

    private long PositionOnAxis(EdgePoint place, int axis) =>
        place.Edge.Start / axisStrides[axis] % Plan.Axes[axis].Count;

    private double ValueAlong(EdgePoint place) =>
        Range(place.Edge.Direction).At(Position(place.Edge.Start, place.Edge.Direction) + place.Fraction);

    private double Value(EdgePoint place, int axis, int name)
    {
        if (axis == axisOfDirection[place.Edge.Direction])
        {
            return ValueAlong(place);
        }

        var value = 0.0;
        Plan.Axes[axis].Read(name, PositionOnAxis(place, axis), new Span<double>(ref value));
        return value;
    }
}
