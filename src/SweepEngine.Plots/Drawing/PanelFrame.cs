using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// What surrounds a panel of a given size (title, ticks, axis labels, colour bar) and the room that it takes.
/// </summary>
internal sealed class PanelFrame
{
    private const float BarGap = 12;
    private const float BarWidth = 14;
    private const float TickGap = 9;
    private const float TickHeight = 25;
    private const float LetterHeight = 27;

    private readonly Panel panel;
    private readonly string letter;
    private readonly string[] title;
    private readonly string[] xLabel;
    private readonly string[] yLabel;
    private readonly string[] barLabel;
    private readonly TickMark[] xTicks;
    private readonly TickMark[] yTicks;
    private readonly TickMark[] barTicks;

    /// <summary>A label or title that a neighbouring panel already carries is left out.</summary>
    public PanelFrame(Panel panel, SKSize size, string letter, Panel? left, Panel? above, Panel? below)
    {
        this.panel = panel;
        this.letter = letter;
        title = above?.Title == panel.Title ? [] : TextStyle.Label.Wrap(panel.Title, size.Width);
        xLabel = below?.X.Label == panel.X.Label ? [] : TextStyle.Label.Wrap(panel.X.Label, size.Width);
        yLabel = left?.Y.Label == panel.Y.Label ? [] : TextStyle.Label.Wrap(panel.Y.Label, size.Height);
        barLabel = TextStyle.Label.Wrap(panel.Colours?.Scale.Label ?? "", size.Height);
        xTicks = Ticks.Along(panel.X, size.Width, upright: false);
        yTicks = Ticks.Along(panel.Y, size.Height, upright: true);
        barTicks = panel.Colours is { } colours ? Ticks.Along(colours.Scale, size.Height, upright: true) : [];
    }

    public Panel Panel => panel;

    public float Left => Math.Max(
        Widest(yTicks) + TickGap + Height(yLabel), Math.Max(Widest(xTicks) / 2, TextStyle.Title.Width(letter) + 3));

    public float Right =>
        Math.Max(panel.Colours is null ? 0 : BarLabelOffset + Height(barLabel) + 6, Widest(xTicks) / 2);

    public float Top => Math.Max(Height(title), letter == "" ? TextStyle.Small.LineHeight / 2 : LetterHeight);

    public float Bottom => TickHeight + Height(xLabel);

    private float BarLabelOffset => BarGap + BarWidth + TickGap + Widest(barTicks) + 4;

    /// <summary>
    /// Draws the panel in <paramref name="area"/>, with its y label at <paramref name="left"/> so that a column's line
    /// up.
    /// </summary>
    public void Draw(SKCanvas canvas, SKRect area, float left, bool forSmoothingViewers)
    {
        panel.Draw(canvas, area, xTicks, yTicks, forSmoothingViewers);
        TextStyle.Title.Draw(canvas, letter == "" ? [] : [letter], left, area.Top - LetterHeight);
        TextStyle.Label.Draw(canvas, title, area.MidX, area.Top - Height(title), SKTextAlign.Center);
        TextStyle.Label.Draw(canvas, xLabel, area.MidX, area.Bottom + TickHeight, SKTextAlign.Center);
        TextStyle.Label.DrawUpright(canvas, yLabel, left, area.MidY);
        if (panel.Colours is { } colours)
        {
            DrawBar(canvas, colours, SKRect.Create(area.Right + BarGap, area.Top, BarWidth, area.Height));
            TextStyle.Label.DrawUpright(canvas, barLabel, area.Right + BarLabelOffset, area.MidY);
        }
    }

    private static float Widest(TickMark[] ticks) =>
        ticks.Select(tick => TextStyle.Small.Width(tick.Text)).DefaultIfEmpty().Max();

    private static float Height(string[] lines) =>
        lines.Length == 0 ? 0 : lines.Length * TextStyle.Label.LineHeight + 6;

    private void DrawBar(SKCanvas canvas, ColourScale colours, SKRect bar)
    {
        using var bitmap = new SKBitmap(1, ColourScale.Shades);
        bitmap.Pixels = [.. colours.Colours.Reverse().Select(colour => colour.ToSKColor())];
        canvas.DrawBitmap(bitmap, bar);
        using var ink = new SKPaint { Color = Hue.Ink.ToSKColor(), IsStroke = true, StrokeWidth = 1 };
        canvas.DrawRect(bar, ink);
        foreach (var tick in barTicks)
        {
            var y = bar.Bottom - (float)colours.Scale.Position(tick.Value) * bar.Height;
            canvas.DrawLine(bar.Right, y, bar.Right + (tick.Text == "" ? 2 : 4), y, ink);
            TextStyle.Small.Draw(canvas, [tick.Text], bar.Right + TickGap - 2, y - TextStyle.Small.LineHeight / 2);
        }
    }
}
