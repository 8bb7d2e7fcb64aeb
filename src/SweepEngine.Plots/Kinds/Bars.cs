using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// A bar from zero. If its value is NaN and <c>Absence</c> says why, it is drawn as a stub of its colour.
/// </summary>
internal sealed record NamedBar(string Name, double Value, Color Colour, string? Absence = null);

/// <summary>Horizontal bars, which leave room for names of any length, each with its value written beside it.</summary>
internal static class Bars
{
    /// <summary>The share of a panel's width that is kept for the values on each side that has bars.</summary>
    private const double Room = 0.3;

    /// <summary>The length of a stub, as a share of the panel.</summary>
    private const double Stub = 0.01;

    /// <summary>A longer name is cut short, so that it leaves room for the bars.</summary>
    private const float WidestName = 260;

    public static string Fitted(string name) => TextStyle.Small.Fit(name, WidestName);

    public static float AspectFor(int bars, int columns) => (bars * 28f + 10) / Figure.PanelWidth(columns);

    public static Scale ScaleFor(string label, IEnumerable<double> values)
    {
        var span = Scale.Around(label, values.Append(0), margin: 0);
        var left = span.Min < 0 ? Room : 0;
        var whole = (span.Max - span.Min) / (1 - left - Room);
        return span with { Min = span.Min - left * whole, Max = span.Max + Room * whole };
    }

    public static Panel Draw(string title, Scale values, IReadOnlyList<NamedBar> bars)
    {
        var panel = new Panel(title, values, Scale.Of("", [.. bars.Reverse().Select(bar => Fitted(bar.Name))]));
        var zero = values.Position(0);
        var half = Math.Min(0.33 / bars.Count, 0.12);
        foreach (var (index, bar) in bars.Index())
        {
            var middle = 1 - (index + 0.5) / bars.Count;
            var (end, text) = bar switch
            {
                { Value: not double.NaN } => (values.Position(bar.Value), Numerals.Text(bar.Value)),
                { Absence: { } reason } => (zero + Stub, reason),
                _ => (zero, "no value"),
            };
            panel.Box(zero, end, middle - half, middle + half, bar.Colour);
            panel.Captions.Add(text, [new(end, middle)], shift: end < zero ? -1 : 1);
        }

        panel.PlacedLine([new(zero, 0), new(zero, 1)], new Pen(Hue.Ink, 0.8f));
        return panel;
    }
}
