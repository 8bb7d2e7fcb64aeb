using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Results;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// What lies behind the lines along one axis: shaded hydra zones and alternative states, named boundaries, and a strip
/// that shows failed points and an attractor's regimes.
/// </summary>
internal sealed class AxisMarks : IPointReader
{
    private const double StripHeight = 0.03;

    /// <summary>A single point among millions must still be seen.</summary>
    private const double LeastWidth = 0.005;

    private static readonly Color[] ZoneColours = [Hue.Orange, Hue.Purple, Hue.Green, Hue.Sky, Hue.Yellow];

    private readonly Source source;
    private readonly Slicing slicing;
    private readonly Trace[] outcomes;
    private readonly Zone[] zones;
    private List<Curve>? curves;

    public AxisMarks(Source source, Slicing slicing, Scale x)
    {
        (this.source, this.slicing) = (source, slicing);
        Trace[] Traces() => [.. slicing.Slices.Select(_ => new Trace(x))];
        outcomes = Traces();

        // Shading could not say which of several overlaid series it belongs to.
        var shaded = slicing.Series.Count > 1 ? [] : source.Run.Points.Columns.Where(column => column.Axis is null
            && (column.Kind == ColumnKind.Flag || column.Wanted == source.Census.Alternatives));
        zones = [.. shaded.Zip(ZoneColours, (column, colour) => column.Kind == ColumnKind.Flag
            ? new Zone(
                column, 1, $"hydra effect: {Wording.Column(source.Study, column.Wanted)}", colour.WithAlpha(0.25), Traces())
            : new Zone(column, 2, "more than one stable state", Hue.Undecided.WithAlpha(0.2), Traces()))];
    }

    public IEnumerable<StoredColumn> Columns => zones.Select(zone => zone.Column);

    /// <summary>
    /// Calls <paramref name="visit"/> with the slice, the row and the axis's value for each point that is shown.
    /// </summary>
    public static void Visit(Slicing slicing, PointRows rows, Action<int, int, double> visit)
    {
        foreach (var slice in slicing.Slices)
        {
            foreach (var run in slicing.Runs(slice, rows))
            {
                for (var step = 0; step < run.Count; step++)
                {
                    visit(slice.Index, run.Row + step * run.Step, slicing.X?.Value(run.X + step) ?? 0);
                }
            }
        }
    }

    public void Add(PointRows rows)
    {
        Visit(slicing, rows, (slice, row, x) => outcomes[slice].Add(x, 0, rows.Outcomes[row]));
        foreach (var zone in zones)
        {
            var values = rows.Values[zone.Column];
            Visit(slicing, rows, (slice, row, x) => zone.Traces[slice].Add(x, 0, values[row] >= zone.Least ? 1 : 0));
        }
    }

    public void Draw(Figure figure, Panel panel, int place)
    {
        var series = slicing.Series.Count;
        foreach (var zone in zones)
        {
            foreach (var (_, from, to) in zone.Traces[place].Bands().Where(band => band.Class == 1))
            {
                Band(panel, from, to, 1, zone.Colour);
                figure.Key.Patch(zone.Text, zone.Colour);
            }
        }

        var everyRegime = source.Study.Analysis == AnalysisKind.Attractor && series == 1;
        var bands = outcomes.Skip(place * series).Take(series).SelectMany(trace => trace.Bands());
        foreach (var (kind, from, to) in bands.OrderBy(band => band.Class))
        {
            if (source.Census.Outcomes[kind] is var outcome && (everyRegime || outcome.IsUnsettled))
            {
                Band(panel, from, to, StripHeight, outcome.Colour);
                figure.Key.Patch(outcome.Text, outcome.Colour);
            }
        }

        curves ??= series > 1 ? [] : Curves.Read(source, slicing, figure.Notes);
        foreach (var curve in curves.Where(curve => curve.Slice == place && curve.Kind is not (Curve.Isocline or "hydra")))
        {
            if (panel.X.Position(curve.Vertices[0].X) is >= 0 and <= 1 and var at)
            {
                var pen = curve.Pen with { Colour = Hue.Undecided, Width = 1, Halo = null };
                panel.PlacedLine([new(at, 0), new(at, 1)], pen);
                figure.Key.Line(Wording.Boundary(curve.Kind, null), pen);
            }
        }
    }

    private static void Band(Panel panel, double from, double to, double height, Color colour)
    {
        var widen = Math.Max(0, LeastWidth - (to - from)) / 2;
        panel.Box(from - widen, to + widen, 0, height, colour);
    }

    private sealed record Zone(StoredColumn Column, double Least, string Text, Color Colour, Trace[] Traces);
}
