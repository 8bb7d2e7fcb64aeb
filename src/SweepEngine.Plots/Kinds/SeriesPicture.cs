using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Lines over one scale: a panel for each group of quantities, and a colour for each quantity or series.
/// </summary>
internal abstract class SeriesPicture(PlotSource source, PlotRequest request) : Picture(source, request)
{
    private const float UsualWidth = 1.9f;

    /// <summary>For a panel in which some line <see cref="SeriesLine.IsBusy"/>.</summary>
    private const float ThinWidth = 1.3f;

    /// <summary>
    /// A line is drawn so much wider for each line that hides it, so that it shows on both sides of them.
    /// </summary>
    private const float Widening = 2.6f;

    /// <summary>
    /// Draws the traces, after <paramref name="behind"/> has marked each panel, given its place in the slicing.
    /// </summary>
    protected Figure DrawLines(
        Slicing slicing,
        Scale x,
        Quantity[][] groups,
        Func<Quantity, int, Trace> traceOf,
        Action<Figure, Panel, int> behind)
    {
        var (figure, order) = Arrange(groups.Length, slicing, LineAspect);
        NoteOmittedVariables(figure);
        var sharing = groups.Where(group => group.Length > 1).SelectMany(group => group).Distinct().ToList();
        Line LineOf(Quantity quantity, GridSlice slice)
        {
            var (panel, member) = Math.DivRem(slice.Index, slicing.Series.Count);
            var (name, colour) = StyleOf(quantity, member, slicing.Series[member], sharing);
            figure.Key.Line(name, new Pen(colour));
            return new Line(panel, colour, PointsOf(quantity, traceOf(quantity, slice.Index), figure));
        }

        Line[][] lines = [.. groups.Select(group => group.SelectMany(_ => slicing.Slices, LineOf).ToArray())];
        Scale ScaleOf(Quantity[] group, int index)
        {
            var inView = lines[index].SelectMany(line => line.Points).Where(at => x.Position(at.X) is >= 0 and <= 1);
            var names = group.Select(quantity => quantity.Name);
            return ScaleFor(LabelOf(index, AxisLabel(group)), names, inView.Select(at => at.Y));
        }

        Scale[] scales = [.. groups.Select(ScaleOf)];
        foreach (var (group, place) in order)
        {
            var panel = new Panel(slicing.Panels[place], x, scales[group]);
            behind(figure, panel, place);
            Draw(panel, Array.FindAll(lines[group], line => line.Panel == place), slicing.X, figure.Key);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    /// <summary>A line's name in the legend, which is empty if it needs none, and its colour.</summary>
    /// <param name="quantity">What it shows.</param>
    /// <param name="member">Its place among the overlaid series.</param>
    /// <param name="series">That series' name.</param>
    /// <param name="sharing">The quantities that share a panel with another.</param>
    private (string Name, Color Colour) StyleOf(Quantity quantity, int member, string series, List<Quantity> sharing)
    {
        if (Request.Overlay is not null)
        {
            return (series, Look.Series(member, series));
        }

        string[] names = [quantity.Name, quantity.Legend];
        if (sharing.IndexOf(quantity) is >= 0 and var place)
        {
            return (quantity.Legend, Look.Series(place, names));
        }

        // Where colours stand for quantities, a line that is alone in its panel must not take one of them.
        return ("", sharing.Count > 0 ? Look.Named(names) ?? Hue.Ink : Look.Series(0, names));
    }

    private void Draw(Panel panel, Line[] lines, Dimension? along, Key key)
    {
        var strokes = Array.ConvertAll(lines, line => new SeriesLine(panel, line.Points, along));
        var width = Array.Exists(strokes, stroke => stroke.IsBusy) ? ThinWidth : UsualWidth;
        foreach (var (index, stroke) in strokes.Index())
        {
            var covers = lines.Skip(index + 1).Count(later => stroke.IsHiddenBy(later.Points));
            var pen = new Pen(lines[index].Colour, width + Widening * Math.Min(covers, 2));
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
