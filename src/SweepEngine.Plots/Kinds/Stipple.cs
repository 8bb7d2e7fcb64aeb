using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Kinds;

/// <summary>Any number of small dots, kept as the cells of a panel that they fall in.</summary>
internal sealed class Stipple(Scale x, Scale y, int width, int height)
{
    /// <summary>More dots than this are drawn as an image, which keeps the SVG small.</summary>
    private const int MostMarkers = 5000;

    private readonly Dictionary<int, Coordinates> dots = [];

    public void Add(double atX, double atY)
    {
        var across = x.Position(atX);
        var up = y.Position(atY);
        if (across is >= 0 and <= 1 && up is >= 0 and <= 1)
        {
            var column = Math.Min(width - 1, (int)(across * width));
            var row = Math.Min(height - 1, (int)((1 - up) * height));
            dots.TryAdd(row * width + column, new(atX, atY));
        }
    }

    public void Draw(Panel panel, Key key, string meaning, Color colour)
    {
        if (dots.Count == 0)
        {
            return;
        }

        key.Marker(meaning, colour, 3.5f);
        if (dots.Count <= MostMarkers)
        {
            panel.Markers(dots.Values, colour, 1.8f);
            return;
        }

        var pixels = new uint[width * height];
        foreach (var cell in dots.Keys)
        {
            pixels[cell] = colour.ARGB;
        }

        panel.Cells(pixels, width, new CoordinateRect(0, 1, 0, 1));
    }
}
