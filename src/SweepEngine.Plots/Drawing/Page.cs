using SkiaSharp;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Lays a figure out, so that nothing is clipped. The page grows around panels of a usual size and their text, or, if its own
/// size is given, the panels take the room that the text leaves.
/// </summary>
internal sealed class Page
{
    private const float Gap = 10;

    /// <summary>A smaller panel has no room for two ticks.</summary>
    private const float LeastPanel = 60;

    private readonly Figure figure;
    private readonly Look look;
    private readonly int columns;
    private readonly float margin;
    private readonly List<(PanelFrame Frame, SKRect Area, float Left)> placed = [];
    private string[] title = [];
    private string[] notes = [];
    private float textLeft;
    private float textWidth;
    private float keyTop;

    public Page(Figure figure, Look look, float? width = null, float? height = null)
    {
        (this.figure, this.look, columns) = (figure, look, Math.Min(figure.Columns, figure.Panels.Count));
        var (rows, usual) = ((figure.Panels.Count + columns - 1) / columns, Figure.PanelWidth(columns));

        // In print, the journal's page supplies the white space.
        margin = width is null && height is null ? 16 : 4;
        var panel = new SKSize(usual, MathF.Round(Math.Max(150, usual * figure.Aspect)));
        var aspect = panel.Height / panel.Width;
        var size = Arrange(panel);

        // Ticks and wrapped text change with the panel, so the fit is repeated. Later rounds only shrink, and so they end.
        for (var round = 0; round < 12 && (width is not null || height is not null); round++)
        {
            var (across, down) = ((width - size.Width) / columns, (height - size.Height) / rows);
            (across, down) = round < 4 ? (across, down) : (across > 0 ? 0 : across, down > 0 ? 0 : down);
            var (wide, high) = (panel.Width + across, panel.Height + down);
            panel = new SKSize(Room(wide ?? high / aspect), Room(high ?? wide * aspect));
            size = Arrange(panel);
        }

        Size = new SKSize(width ?? size.Width, height ?? size.Height);
        IsCramped = size.Width > Size.Width + 1 || size.Height > Size.Height + 1;
    }

    /// <summary>In units.</summary>
    public SKSize Size { get; }

    /// <summary>Whether the text and the smallest panels are too much for the size that was given.</summary>
    public bool IsCramped { get; }

    private float NotesTop => margin * 0.75f + title.Length * (TextStyle.Title.LineHeight + 2);

    /// <param name="canvas">Where to draw.</param>
    /// <param name="forSmoothingViewers">Whether maps must stay sharp in a viewer that blurs an enlarged image.</param>
    public void Draw(SKCanvas canvas, bool forSmoothingViewers = false)
    {
        using var paper = new SKPaint { Color = Hue.Paper.ToSKColor() };
        canvas.DrawRect(0, 0, Size.Width, Size.Height, paper);
        TextStyle.Title.Draw(canvas, title, textLeft, margin * 0.75f);
        TextStyle.Small.Draw(canvas, notes, textLeft, NotesTop);
        foreach (var (frame, area, left) in placed)
        {
            frame.Draw(canvas, area, left, forSmoothingViewers);
            frame.Panel.Captions.Draw(canvas, area, look.Shows(Layer.Labels));
        }

        if (look.Shows(Layer.Legend))
        {
            figure.Key.Draw(canvas, textLeft, keyTop, textWidth);
        }
    }

    private static float Room(float? length) => MathF.Floor(Math.Max(LeastPanel, length!.Value));

    /// <summary>After z come aa, bb and so on.</summary>
    private string LetterOf(int panel) => string.Concat((look.Style.FirstLetter ?? "").Select(sign =>
    {
        var first = char.IsUpper(sign) ? 'A' : 'a';
        var (laps, place) = Math.DivRem(sign - first + panel, 26);
        return char.IsLetter(sign) ? new string((char)(first + place), laps + 1) : sign.ToString();
    }));

    private SKSize Arrange(SKSize size)
    {
        var rows = figure.Panels
            .Select((panel, index) => new PanelFrame(
                panel,
                size,
                LetterOf(index),
                index % columns == 0 ? null : figure.Panels[index - 1],
                figure.Panels.ElementAtOrDefault(index - columns),
                figure.Panels.ElementAtOrDefault(index + columns)))
            .Chunk(columns).ToArray();

        var (labelLefts, areaLefts, right) = (new float[columns], new float[columns], margin - Gap);
        for (var column = 0; column < columns; column++)
        {
            var frames = rows.Where(row => column < row.Length).Select(row => row[column]).ToArray();
            labelLefts[column] = right + Gap;
            areaLefts[column] = MathF.Ceiling(labelLefts[column] + frames.Max(frame => frame.Left));
            right = areaLefts[column] + size.Width + frames.Max(frame => frame.Right);
        }

        // A narrow page cannot spare the indent.
        textLeft = right < 420 ? margin : areaLefts[0];
        textWidth = right - textLeft;
        title = TextStyle.Title.Wrap(figure.Title, textWidth);
        notes = look.Shows(Layer.Notes) ? TextStyle.Small.Wrap(string.Join(' ', figure.Notes.Distinct()), textWidth, 10) : [];
        var bottom = NotesTop + notes.Length * TextStyle.Small.LineHeight + (title.Length + notes.Length > 0 ? 4 : 0);
        placed.Clear();
        foreach (var row in rows)
        {
            var top = MathF.Ceiling(bottom + row.Max(frame => frame.Top));
            placed.AddRange(
                row.Select((frame, column) => (frame, SKRect.Create(new(areaLefts[column], top), size), labelLefts[column])));
            bottom = top + size.Height + row.Max(frame => frame.Bottom) + Gap;
        }

        keyTop = bottom;
        var key = look.Shows(Layer.Legend) ? figure.Key.Height(textWidth) : 0;
        return new SKSize((int)(right + margin), (int)(keyTop + key + margin / 2));
    }
}
