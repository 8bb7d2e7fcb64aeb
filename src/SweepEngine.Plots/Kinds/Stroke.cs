using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>Draws a line whose pattern follows its regime, without bridging gaps or jumps between branches.</summary>
internal static class Stroke
{
    public static float[]? DashesFor(string regime) => regime switch
    {
        "unstable" => Pen.Dashed,
        "neutral" or Outcome.Undecided => Pen.Dotted,
        _ => null,
    };

    public static void Explain(Key key, IEnumerable<string> regimes)
    {
        foreach (var regime in regimes.Distinct().Where(regime => DashesFor(regime) is not null))
        {
            key.Line($"{regime} ({(DashesFor(regime) == Pen.Dashed ? "dashed" : "dotted")})", new Pen(Hue.Ink, Dashes: DashesFor(regime)));
        }
    }

    /// <summary><paramref name="along"/> is null for time, in which a steep step is no jump.</summary>
    public static void Draw(Panel panel, TracePoint[] points, Pen pen, Func<int, float[]?> dashesOf, Dimension? along)
    {
        var heights = Array.ConvertAll(points, point => panel.Y.Position(point.Y));
        double Rise(int to) => to > 0 && to < points.Length && !double.IsNaN(heights[to] - heights[to - 1]) ? Math.Abs(heights[to] - heights[to - 1]) : 0;
        bool Joins(int to) => to > 0 && to < points.Length && !double.IsNaN(heights[to] - heights[to - 1])
            && !(along is { IsRange: true, Count: >= 20 } && Rise(to) > 0.03 && Rise(to) > 8 * Math.Max(Rise(to - 1), Rise(to + 1)));
        Coordinates At(int index) => new(points[index].X, points[index].Y);

        var indices = Enumerable.Range(0, points.Length).ToArray();
        foreach (var steps in indices.Where(Joins).GroupBy(to => dashesOf(points[to].Class)))
        {
            var (line, last) = (new List<Coordinates>(), -1);
            foreach (var to in steps)
            {
                line.AddRange(last == to - 1 ? [At(to)] : [Coordinates.NaN, At(to - 1), At(to)]);
                last = to;
            }

            panel.Line(line, pen with { Dashes = steps.Key });
        }

        var markAll = along is { IsRange: false, Count: <= 60 };
        foreach (var same in indices.Where(at => markAll || !(Joins(at) || Joins(at + 1))).GroupBy(at => dashesOf(points[at].Class) is null))
        {
            panel.Markers(same.Select(At), pen.Colour, markAll ? 6 : 3.5f, same.Key ? MarkerShape.FilledCircle : MarkerShape.OpenCircle);
        }
    }
}
