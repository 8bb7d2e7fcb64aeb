using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>Lines over one scale: a panel for each group of quantities, and a colour for each quantity or series.</summary>
internal abstract class SeriesPicture(Source source, PlotRequest request) : Picture(source, request)
{
    /// <summary>
    /// Draws the traces, after <paramref name="behind"/> has marked each panel, given its place in the slicing.
    /// </summary>
    protected Figure DrawLines(
        Slicing slicing, Scale x, Quantity[][] groups, Func<Quantity, int, Trace> traceOf, Action<Figure, Panel, int> behind)
    {
        var (figure, order) = Arrange(groups.Length, slicing, LineAspect);
        NoteOmittedVariables(figure);
        var sharing = groups.Where(group => group.Length > 1).SelectMany(group => group).Distinct().ToList();
        Line LineOf(Quantity quantity, GridSlice slice)
        {
            var (panel, member) = Math.DivRem(slice.Index, slicing.Series.Count);
            string[] names = [quantity.Name, quantity.Legend];
            var series = slicing.Series[member];
            var (name, colour) = Request.Overlay is not null ? (series, Look.Series(member, series))
                : sharing.IndexOf(quantity) is >= 0 and var place ? (quantity.Legend, Look.Series(place, names))
                : ("", sharing.Count > 0 ? Look.Named(names) ?? Hue.Ink : Look.Series(0, names));
            figure.Key.Line(name, new Pen(colour));
            return new Line(panel, colour, PointsOf(quantity, traceOf(quantity, slice.Index), figure));
        }

        Line[][] lines = [.. groups.Select(group => group.SelectMany(_ => slicing.Slices, LineOf).ToArray())];
        Scale[] scales = [.. groups.Select((group, index) => ScaleFor(
            LabelOf(index, AxisLabel(group)),
            group.Select(quantity => quantity.Name),
            lines[index].SelectMany(line => line.Points).Where(at => x.Position(at.X) is >= 0 and <= 1).Select(at => at.Y)))];
        foreach (var (group, place) in order)
        {
            var panel = new Panel(slicing.Panels[place], x, scales[group]);
            behind(figure, panel, place);
            Draw(panel, Array.FindAll(lines[group], line => line.Panel == place), slicing.X, figure.Key);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    private void Draw(Panel panel, Line[] lines, Dimension? along, Key key)
    {
        var strokes = Array.ConvertAll(lines, line => new SeriesLine(panel, line.Points, along));
        var width = Array.Exists(strokes, stroke => stroke.IsBusy) ? 1.3f : 1.9f;
        foreach (var (index, stroke) in strokes.Index())
        {
            // A line that others hide is drawn wider, so that it shows on both sides of them.
            var covers = lines.Skip(index + 1).Count(later => stroke.IsHiddenBy(later.Points));
            var pen = new Pen(lines[index].Colour, width + 2.6f * Math.Min(covers, 2));
            stroke.Draw(pen, kind => along is null ? PointOutcome.Plain : Outcomes[kind].Regime, key);
        }

        if (Array.TrueForAll(strokes, stroke => stroke.IsEmpty))
        {
            panel.Captions.Add("no values", [new Coordinates(0.5, 0.5)]);
        }
    }

    private string AxisLabel(Quantity[] group) =>
        (group is [var only] ? only.Label : string.Join(", ", group.Select(quantity => quantity.Name)))
        + (group.Any(quantity => Request.Relative.Contains(quantity.Name)) ? ", relative" : "");

    private TracePoint[] PointsOf(Quantity quantity, Trace trace, Figure figure)
    {
        if (!Request.Relative.Contains(quantity.Name))
        {
            return trace.Points();
        }

        var start = trace.Start is { } first && first != 0 ? first : double.NaN;
        figure.Notes.Add(double.IsNaN(start)
            ? $"{quantity.Name} cannot be made relative where its first value is zero or missing."
            : "A relative line is divided by its first value.");
        return Array.ConvertAll(trace.Points(), point => point with { Y = point.Y / start });
    }

    private sealed record Line(int Panel, Color Colour, TracePoint[] Points);
}
