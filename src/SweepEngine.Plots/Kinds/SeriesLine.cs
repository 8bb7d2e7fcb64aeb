using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>A line in a panel. Its pattern follows its regime, and it bridges neither gaps nor jumps between branches.</summary>
/// <param name="panel">Where it is drawn.</param>
/// <param name="points">From left to right.</param>
/// <param name="along">Null for time, in which a steep step is no jump.</param>
internal sealed class SeriesLine(Panel panel, TracePoint[] points, Dimension? along)
{
    private readonly double[] heights = Array.ConvertAll(points, point => panel.Y.Position(point.Y));

    public bool IsEmpty => Array.TrueForAll(heights, double.IsNaN);

    /// <summary>A line that turns this often would fill its panel at the usual width.</summary>
    public bool IsBusy => Enumerable.Range(2, Math.Max(0, points.Length - 2))
        .Count(at => (heights[at] - heights[at - 1]) * (heights[at - 1] - heights[at - 2]) < -1e-12) > 16;

    /// <summary>Whether another line runs exactly over most of this one.</summary>
    public bool IsHiddenBy(TracePoint[] other) =>
        points.Intersect(other).Count(point => !double.IsNaN(point.Y)) > 0.9 * points.Length;

    /// <summary>Draws it all in one pattern.</summary>
    public void Draw(Pen pen) => Draw(pen, _ => PointOutcome.Plain, new Key());

    public void Draw(Pen pen, Func<int, string> regimeOf, Key key)
    {
        // A lone neutral point, as on a bifurcation, takes the pattern of its neighbours.
        string RegimeOfStep(int to) => regimeOf(points[regimeOf(points[to].Class) == "neutral" ? to - 1 : to].Class);
        var indices = Enumerable.Range(0, points.Length).ToArray();
        foreach (var steps in indices.Where(Joins).GroupBy(RegimeOfStep))
        {
            var (line, last) = (new List<Coordinates>(), -1);
            foreach (var to in steps)
            {
                line.AddRange(last == to - 1 ? [At(to)] : [Coordinates.NaN, At(to - 1), At(to)]);
                last = to;
            }

            panel.Line(line, pen with { Dashes = DashesFor(steps.Key) });
            key.Line(DashesFor(steps.Key) is null ? "" : steps.Key, new Pen(Hue.Undecided, Dashes: DashesFor(steps.Key)));
        }

        var markAll = along is { IsRange: false, Count: <= 60 };
        var marked = indices.Where(at => !double.IsNaN(heights[at]) && (markAll || !(Joins(at) || Joins(at + 1))));
        foreach (var same in marked.GroupBy(at => regimeOf(points[at].Class)))
        {
            var shape = DashesFor(same.Key) is null ? MarkerShape.FilledCircle : MarkerShape.OpenCircle;
            panel.Markers(same.Select(At), pen.Colour, markAll ? 6 : 3.5f, shape);
            key.Marker(shape == MarkerShape.OpenCircle ? $"{same.Key} point" : "", Hue.Undecided, 6, shape);
        }
    }

    private static float[]? DashesFor(string regime) => regime switch
    {
        "unstable" => Pen.Dashed,
        "neutral" => Pen.Dotted,
        _ => null,
    };

    private Coordinates At(int index) => new(points[index].X, points[index].Y);

    private bool HasStep(int to) => to > 0 && to < points.Length && !double.IsNaN(heights[to] - heights[to - 1]);

    private double Rise(int to) => HasStep(to) ? Math.Abs(heights[to] - heights[to - 1]) : 0;

    // On a grid fine enough to tell, a step that dwarfs both of its neighbours is a jump.
    private bool Joins(int to) => HasStep(to)
        && !(along is { IsRange: true, Count: >= 20 } && Rise(to) > 0.03 && Rise(to) > 8 * Math.Max(Rise(to - 1), Rise(to + 1)));
}
