using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>One variable against another as time passes, from the <c>samples</c> table.</summary>
internal sealed class PhasePicture(Source source, PlotRequest request) : Picture(source, request)
{
    private const int MostVertices = 40_000;

    private readonly SinglePoints points = new(source, new Slicing(source, request), []);

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var (table, slicing) = (Source.Run.Table("samples")!, points.Slicing);
        var across = Source.Find(Request.X ?? Source.Variables.First(name => name != Request.Y), table: table);
        var up = Source.Find(Request.Y ?? Source.Variables.First(name => name != across.Name), table: table);
        var (figure, order) = Arrange(1, slicing, aspect: 0.8f);
        var times = Source.Study.Time.Samples!.Count;
        var every = 1 + (times - 1) / MostVertices;
        var paths = slicing.Slices.Select(_ => new List<Coordinates>()).ToArray();
        var seen = new int[paths.Length];
        points.VisitSamples([across.Column, up.Column], (slice, batch, row) =>
        {
            if (seen[slice]++ % every == 0 || seen[slice] == times)
            {
                paths[slice].Add(new Coordinates(batch[1][row], batch[2][row]));
            }
        });
        figure.NoteIf(every > 1, $"Shows one sample in {every}.");

        var x = ScaleFor(across.Label, [across.Name], paths.SelectMany(path => path).Select(point => point.X));
        var y = ScaleFor(up.Label, [up.Name], paths.SelectMany(path => path).Select(point => point.Y));
        foreach (var (_, place) in order)
        {
            var panel = new Panel(slicing.Panels[place], x, y);
            var colours = slicing.Series.Select((name, member) => Look.Series(member, name));
            var shown = paths.Skip(place * slicing.Series.Count).Zip(slicing.Series, colours).ToArray();
            foreach (var (path, name, colour) in shown)
            {
                panel.Line(path, new Pen(colour, 1.1f));
                figure.Key.Line(name, new Pen(colour));
            }

            panel.Markers(shown.SelectMany(series => series.First.Take(1)), Hue.Ink, 8, MarkerShape.OpenCircle);
            panel.Markers(shown.SelectMany(series => series.First.TakeLast(1)), Hue.Ink, 6);
            points.MarkFailures(figure, panel, place);
            figure.Panels.Add(panel);
        }

        figure.Key.Marker("first sample", Hue.Ink, 8, MarkerShape.OpenCircle);
        figure.Key.Marker("last sample", Hue.Ink, 6);
        return figure;
    }
}
