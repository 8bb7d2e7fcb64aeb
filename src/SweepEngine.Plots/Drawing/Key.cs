using ScottPlot;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>The legend under a figure. Whatever draws with a colour or a pattern adds its meaning here.</summary>
internal sealed class Key
{
    private const float SampleWidth = 26;
    private const float TextIndent = SampleWidth + 7;
    private const float Gap = 20;
    private const float RowHeight = 21;

    private readonly List<(string Text, Action<SKCanvas, Paint, Pixel> DrawSample)> entries = [];

    public void Patch(string text, Color colour) => Add(text, (canvas, paint, left) =>
    {
        var box = new PixelRect(left.X, left.X + SampleWidth, left.Y + 6.5f, left.Y - 6.5f);
        ScottPlot.Drawing.FillRectangle(canvas, box, paint, new FillStyle { Color = colour });
        ScottPlot.Drawing.DrawRectangle(canvas, box, paint, new LineStyle(0.5f, Hue.Undecided));
    });

    public void Hatch(string text, Pen pen) => Add(text, (canvas, paint, left) =>
    {
        var box = new PixelRect(left.X, left.X + SampleWidth, left.Y + 6.5f, left.Y - 6.5f);
        var stroke = pen.Strokes().Last();
        for (var x = box.Left; x + box.Height <= box.Right; x += box.Height / 3)
        {
            stroke.Render(canvas, new PixelLine(x, box.Bottom, x + box.Height, box.Top), paint);
        }

        ScottPlot.Drawing.DrawRectangle(canvas, box, paint, new LineStyle(0.5f, Hue.Undecided));
    });

    public void Line(string text, Pen pen) => Add(text, (canvas, paint, left) =>
    {
        foreach (var stroke in pen.Strokes())
        {
            stroke.Render(canvas, new PixelLine(left.X, left.Y, left.X + SampleWidth, left.Y), paint);
        }
    });

    public void Marker(string text, Color colour, float size = 7, MarkerShape shape = MarkerShape.FilledCircle) =>
        Add(text, (canvas, paint, left) =>
        {
            var style = new MarkerStyle(shape, size, colour) { LineWidth = 1.3f };
            ScottPlot.Drawing.DrawMarker(canvas, paint, new Pixel(left.X + SampleWidth / 2, left.Y), style);
        });

    public float Height(float width) => entries.Count == 0 ? 0 : Places(width)[^1].Y + RowHeight;

    public void Draw(SKCanvas canvas, float left, float top, float width)
    {
        foreach (var ((text, drawSample), place) in entries.Zip(Places(width)))
        {
            using var paint = Paint.NewDisposablePaint();
            var x = left + place.X;
            var y = top + place.Y;
            drawSample(canvas, paint, new Pixel(x, y + TextStyle.Small.LineHeight / 2));
            TextStyle.Small.Draw(canvas, [TextStyle.Small.Fit(text, width - TextIndent)], x + TextIndent, y);
        }
    }

    private void Add(string text, Action<SKCanvas, Paint, Pixel> drawSample)
    {
        if (text != "" && entries.TrueForAll(entry => entry.Text != text))
        {
            entries.Add((text, drawSample));
        }
    }

    // A table with as few rows as fit, evenly filled.
    private SKPoint[] Places(float width)
    {
        var widths = entries.ConvertAll(entry => TextIndent + TextStyle.Small.Width(entry.Text) + Gap);
        for (var rows = 1; ; rows++)
        {
            var columns = Math.Max(1, (entries.Count + rows - 1) / rows);
            var columnWidths = widths.Index()
                .GroupBy(entry => entry.Index % columns, entry => entry.Item)
                .Select(Enumerable.Max)
                .ToArray();
            if (columns == 1 || columnWidths.Sum() - Gap <= width)
            {
                return [.. widths.Select((_, index) =>
                    new SKPoint(columnWidths[..(index % columns)].Sum(), index / columns * RowHeight))];
            }
        }
    }
}
