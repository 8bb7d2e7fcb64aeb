using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Lays a figure out. Panels have a fixed size and the page grows around their text, so nothing is clipped.</summary>
internal sealed class Page
{
    private const float Margin = 16;
    private const float Gap = 10;

    private readonly Figure figure;
    private readonly List<(PanelFrame Frame, SKRect Area, float Left)> placed = [];
    private readonly string[] title;
    private readonly string[] notes;
    private readonly float textLeft;
    private readonly float textWidth;
    private readonly float keyTop;

    public Page(Figure figure)
    {
        this.figure = figure;
        var columns = Math.Min(figure.Columns, figure.Panels.Count);
        var width = Figure.PanelWidth(columns);
        var size = new SKSize(width, MathF.Round(Math.Max(150, width * figure.Aspect)));
        var rows = figure.Panels
            .Select((panel, index) => new PanelFrame(
                panel,
                size,
                index % columns == 0 ? null : figure.Panels[index - 1],
                figure.Panels.ElementAtOrDefault(index - columns),
                figure.Panels.ElementAtOrDefault(index + columns)))
            .Chunk(columns).ToArray();

        var (labelLefts, areaLefts, right) = (new float[columns], new float[columns], Margin - Gap);
        for (var column = 0; column < columns; column++)
        {
            var frames = rows.Where(row => column < row.Length).Select(row => row[column]).ToArray();
            labelLefts[column] = right + Gap;
            areaLefts[column] = MathF.Ceiling(labelLefts[column] + frames.Max(frame => frame.Left));
            right = areaLefts[column] + size.Width + frames.Max(frame => frame.Right);
        }

        (textLeft, textWidth) = (areaLefts[0], right - areaLefts[0]);
        title = Lettering.Title.Wrap(figure.Title, textWidth);
        notes = Lettering.Small.Wrap(string.Join(' ', figure.Notes.Distinct()), textWidth, mostLines: 6);
        var bottom = NotesTop + notes.Length * Lettering.Small.LineHeight + (title.Length + notes.Length > 0 ? 4 : 0);
        foreach (var row in rows)
        {
            var top = MathF.Ceiling(bottom + row.Max(frame => frame.Top));
            placed.AddRange(
                row.Select((frame, column) => (frame, SKRect.Create(new(areaLefts[column], top), size), labelLefts[column])));
            bottom = top + size.Height + row.Max(frame => frame.Bottom) + Gap;
        }

        keyTop = bottom;
        Size = new SKSizeI((int)(right + Margin), (int)(keyTop + figure.Key.Height(textWidth) + Margin / 2));
    }

    /// <summary>In points.</summary>
    public SKSizeI Size { get; }

    private float NotesTop => Margin * 0.75f + title.Length * (Lettering.Title.LineHeight + 2);

    public void Draw(SKCanvas canvas)
    {
        using var paper = new SKPaint { Color = Hue.Paper.ToSKColor() };
        canvas.DrawRect(0, 0, Size.Width, Size.Height, paper);
        Lettering.Title.Draw(canvas, title, textLeft, Margin * 0.75f);
        Lettering.Small.Draw(canvas, notes, textLeft, NotesTop);
        placed.ForEach(panel => panel.Frame.Draw(canvas, panel.Area, panel.Left));
        figure.Key.Draw(canvas, textLeft, keyTop, textWidth);
    }
}
