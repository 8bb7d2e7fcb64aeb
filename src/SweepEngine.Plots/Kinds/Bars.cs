using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Kinds;

/// <summary>A bar from zero. One without a value is only a stub of colour, and that only if it has a reason to show.</summary>
internal sealed record NamedBar(string Name, double Value, Color Colour, string? Absence = null);

/// <summary>Horizontal bars, which leave room for names of any length, each with its value written beside it.</summary>
internal static class Bars
{
    /// <summary>The share of a panel's width that is kept for the values on each side that has bars.</summary>
    private const double Room = 0.3;

    public static float AspectFor(int bars, int columns) => (bars * 28f + 10) / Figure.PanelWidth(columns);

    public static Scale ScaleFor(string label, IEnumerable<double> values)
    {
        var span = Scale.Around(label, values.Append(0), margin: 0);
        var (left, right) = (span.Min < 0 ? Room : 0, Room);
        var whole = (span.Max - span.Min) / (1 - left - right);
        return span with { Min = span.Min - left * whole, Max = span.Max + right * whole };
    }

    public static Panel Draw(string title, Scale values, IReadOnlyList<NamedBar> bars)
    {
        var panel = new Panel(title, values, Scale.Of("", [.. bars.Reverse().Select(bar => TextStyle.Small.Fit(bar.Name, 260))]));
        var zero = values.Position(0);
        foreach (var (index, bar) in bars.Index())
        {
            var (middle, half) = (1 - (index + 0.5) / bars.Count, Math.Min(0.33 / bars.Count, 0.12));
            var (end, text) = double.IsNaN(bar.Value)
                ? (bar.Absence is null ? zero : zero + 0.01, bar.Absence ?? "no value")
                : (values.Position(bar.Value), Numerals.Text(bar.Value));
            panel.Box(zero, end, middle - half, middle + half, bar.Colour);
            panel.Captions.Add(text, [new(end, middle)], shift: end < zero ? -1 : 1);
        }

        panel.PlacedLine([new(zero, 0), new(zero, 1)], new Pen(Hue.Ink, 0.8f));
        return panel;
    }
}
