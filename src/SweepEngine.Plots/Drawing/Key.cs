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

    private readonly List<Entry> entries = [];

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
        var places = Places(width);
        foreach (var (index, (text, drawSample)) in entries.Index())
        {
            using var paint = Paint.NewDisposablePaint();
            var x = left + places[index].X;
            var y = top + places[index].Y;
            drawSample(canvas, paint, new Pixel(x, y + TextStyle.Small.LineHeight / 2));
            TextStyle.Small.Draw(canvas, [TextStyle.Small.Fit(text, width - TextIndent)], x + TextIndent, y);
        }
    }

    private void Add(string text, Action<SKCanvas, Paint, Pixel> drawSample)
    {
        if (text != "" && entries.TrueForAll(entry => entry.Text != text))
        {
            entries.Add(new Entry(text, drawSample));
        }
    }

    // A table with as few rows as fit, evenly filled.
    private SKPoint[] Places(float width)
    {
        for (var rows = 1; ; rows++)
        {
            var columns = Math.Max(1, (entries.Count + rows - 1) / rows);
            var widths = new float[columns];
            for (var index = 0; index < entries.Count; index++)
            {
                widths[index % columns] = Math.Max(widths[index % columns], entries[index].Width);
            }

            if (columns == 1 || widths.Sum() - Gap <= width)
            {
                var places = new SKPoint[entries.Count];
                for (var index = 0; index < places.Length; index++)
                {
                    places[index] = new SKPoint(widths[..(index % columns)].Sum(), index / columns * RowHeight);
                }

                return places;
            }
        }
    }

    private sealed record Entry(string Text, Action<SKCanvas, Paint, Pixel> DrawSample)
    {
        public float Width { get; } = TextIndent + TextStyle.Small.Width(Text) + Gap;
    }
}
