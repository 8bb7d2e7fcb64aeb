using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>A picture of lines over one scale: a panel for each group of quantities, a colour for each quantity or series.</summary>
internal abstract class SeriesPicture(Source source, PlotRequest request) : Picture(source, request)
{
    protected const float Aspect = 0.62f;

    /// <summary>Draws the traces, and lets <paramref name="behind"/> mark each panel first, given its place in the slicing.</summary>
    protected Figure DrawLines(
        Slicing slicing, Scale x, Quantity[][] groups, Func<Quantity, int, Trace> traceOf, Action<Figure, Panel, int> behind)
    {
        var (figure, order) = Arrange(groups.Length, slicing, Aspect);
        NoteOmittedVariables(figure);
        var series = slicing.Series.Count;
        var sharing = groups.Where(group => group.Length > 1).SelectMany(group => group).Distinct().ToList();
        var lines = groups.SelectMany(group => group).Distinct().ToDictionary(
            quantity => quantity, quantity => slicing.Slices.Select(slice => PointsOf(quantity, traceOf(quantity, slice.Index), figure)).ToArray());
        var scales = groups.Select((group, index) => ScaleFor(
            LabelOf(index, AxisLabel(group)),
            group.Select(quantity => quantity.Name),
            group.SelectMany(quantity => lines[quantity]).SelectMany(line => line)
                .Where(point => x.Position(point.X) is >= 0 and <= 1).Select(point => point.Y))).ToArray();

        (string Text, Color Colour) Identify(Quantity quantity, int member) => Request.Overlay is not null
            ? (slicing.Series[member], Hue.Series[member])
            : sharing.IndexOf(quantity) is >= 0 and var place ? (quantity.Legend, Hue.Series[place])
            : ("", sharing.Count > 0 ? Hue.Ink : Hue.Blue);

        foreach (var (text, colour) in groups.SelectMany(group => group).SelectMany(one => slicing.Series.Select((_, member) => Identify(one, member))))
        {
            figure.Key.Line(text, new Pen(colour));
        }

        var pens = Outcomes.Select(outcome => Stroke.DashesFor(outcome.Regime)).ToArray();
        foreach (var (index, place) in order)
        {
            var panel = new Panel(slicing.Panels[place], x, scales[index]);
            behind(figure, panel, place);
            var drawn = (from quantity in groups[index] from member in Enumerable.Range(0, series)
                         select (Points: lines[quantity][place * series + member], Identify(quantity, member).Colour)).ToList();
            foreach (var (points, colour) in drawn)
            {
                Stroke.Draw(panel, points, new Pen(colour, Width(points)), kind => pens[kind], slicing.X);
                Stroke.Explain(figure.Key, points.Where(point => !double.IsNaN(point.Y)).Select(point => Outcomes[point.Class].Regime));
            }

            if (!drawn.SelectMany(line => line.Points).Any(point => !double.IsNaN(panel.Y.Position(point.Y))))
            {
                panel.Captions.Add("no values", [new Coordinates(0.5, 0.5)]);
            }

            figure.Panels.Add(panel);
        }

        return figure;
    }

    // A line that turns often would fill its panel at the usual width.
    private static float Width(TracePoint[] points) =>
        Enumerable.Range(2, Math.Max(0, points.Length - 2))
            .Count(at => (points[at].Y - points[at - 1].Y) * (points[at - 1].Y - points[at - 2].Y) < 0) > 16 ? 1.3f : 1.9f;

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
}
