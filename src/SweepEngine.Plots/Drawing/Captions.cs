using ScottPlot;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Short texts inside a panel, such as the names of curves. They never leave the panel or cover one another.</summary>
internal sealed class Captions
{
    private const float Padding = 2.5f;

    private readonly List<(string Text, IEnumerable<Coordinates> Places, float Shift)> wanted = [];

    /// <summary>Puts a text at the first of the positions where it fits, or nowhere. Earlier texts have first choice.</summary>
    /// <param name="text">One short line.</param>
    /// <param name="places">Positions from 0 to 1.</param>
    /// <param name="shift">0 centres the text on the position, 1 sets it to the right and -1 to the left.</param>
    public void Add(string text, IEnumerable<Coordinates> places, float shift = 0) => wanted.Add((text, places, shift));

    /// <summary>Names a curve, as near to the middle of the panel as there is room.</summary>
    public void AddAlong(string text, IEnumerable<Coordinates> curve) =>
        Add(text, curve.Where(place => place.AreReal).OrderBy(place => place.Distance(new Coordinates(0.5, 0.5))));

    public void Draw(SKCanvas canvas, SKRect area)
    {
        using var backing = new SKPaint { Color = Hue.Paper.WithAlpha(0.88).ToSKColor(), IsAntialias = true };
        var taken = new List<SKRect>();
        var inside = SKRect.Inflate(area, -2, -2);
        foreach (var (text, places, shift) in wanted)
        {
            var (width, height) = (Lettering.Small.Width(text) + 2 * Padding, Lettering.Small.LineHeight);
            var box = places
                .Select(place => SKRect.Create(
                    area.Left + (float)place.X * area.Width - width / 2 + shift * (width / 2 + Padding),
                    area.Bottom - (float)place.Y * area.Height - height / 2,
                    width,
                    height))
                .FirstOrDefault(box => inside.Contains(box) && !taken.Exists(box.IntersectsWith));
            if (!box.IsEmpty)
            {
                taken.Add(SKRect.Inflate(box, 3, 1));
                canvas.DrawRoundRect(box, 3, 3, backing);
                Lettering.Small.Draw(canvas, [text], box.Left + Padding, box.Top);
            }
        }
    }
}
