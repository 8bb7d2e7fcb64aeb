using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// A line in a panel. Its pattern follows its regime, and it bridges neither gaps nor jumps between branches.
/// </summary>
/// <param name="panel">Where it is drawn.</param>
/// <param name="points">From left to right.</param>
/// <param name="along">Null for time, in which a steep step is no jump.</param>
internal sealed class SeriesLine(Panel panel, TracePoint[] points, Dimension? along)
{
    /// <summary>A line that turns more often would fill its panel at the usual width.</summary>
    private const int MostTurns = 16;

    /// <summary>Steps up and down whose product is smaller than this are rounding, and no turn.</summary>
    private const double LeastTurn = 1e-12;

    /// <summary>A line is hidden if another has more than this share of its points.</summary>
    private const double HiddenShare = 0.9;

    /// <summary>Each value of a list gets a marker, unless there are more than this.</summary>
    private const int MostMarked = 60;

    /// <summary>On a range with fewer values, a jump cannot be told from a steep slope.</summary>
    private const int FewestForJumps = 20;

    /// <summary>A jump is more than this share of the panel, and more than so many times the steps beside it.</summary>
    private const double LeastJump = 0.03, JumpRatio = 8;

    private readonly double[] heights = Array.ConvertAll(points, point => panel.Y.Position(point.Y));

    public bool IsEmpty => Array.TrueForAll(heights, double.IsNaN);

    public bool IsBusy => Enumerable.Range(2, Math.Max(0, points.Length - 2)).Count(TurnsBefore) > MostTurns;

    /// <summary>Whether another line runs exactly over most of this one.</summary>
    public bool IsHiddenBy(TracePoint[] other) =>
        points.Intersect(other).Count(point => !double.IsNaN(point.Y)) > HiddenShare * points.Length;

    /// <summary>Draws it all in one pattern.</summary>
    public void Draw(Pen pen) => Draw(pen, _ => PointOutcome.Plain, new Key());

    public void Draw(Pen pen, Func<int, string> regimeOf, Key key)
    {
        // A lone neutral point, as on a bifurcation, takes the pattern of its neighbours.
        string RegimeOfStep(int to) => regimeOf(points[regimeOf(points[to].Class) == "neutral" ? to - 1 : to].Class);
        var indices = Enumerable.Range(0, points.Length).ToArray();
        foreach (var steps in indices.Where(Joins).GroupBy(RegimeOfStep))
        {
            var line = new List<Coordinates>();
            var last = -1;
            foreach (var to in steps)
            {
                if (last != to - 1)
                {
                    line.AddRange(Coordinates.NaN, At(to - 1));
                }

                line.Add(At(to));
                last = to;
            }

            var dashes = DashesFor(steps.Key);
            panel.Line(line, pen with { Dashes = dashes });
            key.Line(dashes is null ? "" : steps.Key, new Pen(Hue.Undecided, Dashes: dashes));
        }

        var markAll = along is { IsRange: false, Count: <= MostMarked };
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

    private bool TurnsBefore(int at) =>
        (heights[at] - heights[at - 1]) * (heights[at - 1] - heights[at - 2]) < -LeastTurn;

    private bool Joins(int to) => HasStep(to) && !IsJump(to);

    private bool IsJump(int to) => along is { IsRange: true, Count: >= FewestForJumps }
        && Rise(to) > LeastJump
        && Rise(to) > JumpRatio * Math.Max(Rise(to - 1), Rise(to + 1));
}
