using ScottPlot;

namespace SweepEngine.Plots.Drawing;

/// <summary>How a line is drawn. A halo keeps it visible over any colour of a map.</summary>
internal sealed record Pen(Color Colour, float Width = 1.8f, float[]? Dashes = null, Color? Halo = null)
{
    public static readonly float[] Dashed = [6, 4];
    public static readonly float[] Dotted = [1.5f, 3];
    public static readonly float[] DashDotted = [8, 3, 1.5f, 3];

    /// <summary>What plotly.js calls the nearest of its patterns.</summary>
    public string DashName => Dashes switch
    {
        null => "solid",
        _ when Dashes == Dotted => "dot",
        _ when Dashes == DashDotted => "dashdot",
        _ => "dash",
    };

    /// <summary>The strokes that make up the line, lowest first.</summary>
    public IEnumerable<LineStyle> Strokes()
    {
        if (Halo is { } halo)
        {
            yield return new LineStyle(Width + 1.4f, halo) { StrokeJoin = SkiaSharp.SKStrokeJoin.Round };
        }

        var pattern = Dashes is null ? LinePattern.Solid : new LinePattern(Dashes, 0, "dashes");
        yield return new LineStyle(Width, Colour, pattern) { StrokeJoin = SkiaSharp.SKStrokeJoin.Round };
    }
}
