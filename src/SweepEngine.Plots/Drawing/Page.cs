using SkiaSharp;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Lays a figure out, so that nothing is clipped. The page grows around panels of a usual size and their text, or, if
/// its own size is given, the panels take the room that the text leaves.
/// </summary>
internal sealed class Page
{
    private const float Gap = 10;

    /// <summary>A smaller panel has no room for two ticks.</summary>
    private const float LeastPanel = 60;

    /// <summary>Ticks and wrapped text change with the panels' size, so fitting to a given size is repeated.</summary>
    private const int FittingRounds = 12;

    /// <summary>After so many rounds the panels may only shrink, so that the fit cannot go back and forth.</summary>
    private const int GrowingRounds = 4;

    /// <summary>On a narrower page the title and the legend cannot spare the indent of the first panel.</summary>
    private const float NarrowPage = 420;

    private const int MostNoteLines = 10;

    private readonly Figure figure;
    private readonly Look look;
    private readonly int columns;
    private readonly float margin;
    private readonly List<PlacedPanel> placed = [];
    private readonly Lazy<List<Action<SKCanvas>>[]> captions;
    private readonly bool hasLegend;
    private string[] title = [];
    private string[] notes = [];
    private float textLeft;
    private float textWidth;
    private float keyTop;

    public Page(Figure figure, Look look, float? width = null, float? height = null)
    {
        this.figure = figure;
        this.look = look;
        hasLegend = look.Shows(Layer.Legend);
        var nameCurves = look.Shows(Layer.Labels);
        captions = new(() => [.. placed.Select(one => one.Frame.Panel.Captions.Place(one.Area, nameCurves))]);
        columns = Math.Min(figure.Columns, figure.Panels.Count);
        var rows = (figure.Panels.Count + columns - 1) / columns;
        var isSized = width is not null || height is not null;

        // In print, the journal's page supplies the white space.
        margin = isSized ? 4 : 16;
        var usual = Figure.PanelWidth(columns);
        var panel = new SKSize(usual, MathF.Round(Math.Max(150, usual * figure.Aspect)));
        var aspect = panel.Height / panel.Width;
        var size = Arrange(panel);
        for (var round = 0; isSized && round < FittingRounds; round++)
        {
            // These are null in a direction whose size is not given. The panel then keeps its aspect.
            float? Growth(float? spare) => round >= GrowingRounds && spare > 0 ? 0 : spare;
            var wide = panel.Width + Growth((width - size.Width) / columns);
            var high = panel.Height + Growth((height - size.Height) / rows);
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

    /// <summary>Safe on several threads at once, each with its own canvas.</summary>
    /// <param name="canvas">Where to draw.</param>
    /// <param name="forSmoothingViewers">Whether maps must stay sharp in a viewer that blurs an enlarged image.</param>
    public void Draw(SKCanvas canvas, bool forSmoothingViewers = false)
    {
        using var paper = new SKPaint { Color = Hue.Paper.ToSKColor() };
        canvas.DrawRect(0, 0, Size.Width, Size.Height, paper);
        TextStyle.Title.Draw(canvas, title, textLeft, margin * 0.75f);
        TextStyle.Small.Draw(canvas, notes, textLeft, NotesTop);
        foreach (var (index, (frame, area, left)) in placed.Index())
        {
            frame.Draw(canvas, area, left, forSmoothingViewers);
            captions.Value[index].ForEach(write => write(canvas));
        }

        if (hasLegend)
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

    /// <summary>Places everything around panels of a size, and returns the size of the page that this needs.</summary>
    private SKSize Arrange(SKSize size)
    {
        var rows = figure.Panels
            .Select((panel, index) => new PanelFrame(
                panel,
                size,
                LetterOf(index),
                left: index % columns == 0 ? null : figure.Panels[index - 1],
                above: figure.Panels.ElementAtOrDefault(index - columns),
                below: figure.Panels.ElementAtOrDefault(index + columns)))
            .Chunk(columns)
            .ToArray();

        var labelLefts = new float[columns];
        var areaLefts = new float[columns];
        var right = margin - Gap;
        for (var column = 0; column < columns; column++)
        {
            var frames = rows.Where(row => column < row.Length).Select(row => row[column]).ToArray();
            labelLefts[column] = right + Gap;
            areaLefts[column] = MathF.Ceiling(labelLefts[column] + frames.Max(frame => frame.Left));
            right = areaLefts[column] + size.Width + frames.Max(frame => frame.Right);
        }

        textLeft = right < NarrowPage ? margin : areaLefts[0];
        textWidth = right - textLeft;
        title = TextStyle.Title.Wrap(figure.Title, textWidth);
        var noteText = string.Join(' ', figure.Notes.Distinct());
        notes = look.Shows(Layer.Notes) ? TextStyle.Small.Wrap(noteText, textWidth, MostNoteLines) : [];
        var bottom = NotesTop + notes.Length * TextStyle.Small.LineHeight + (title.Length + notes.Length > 0 ? 4 : 0);
        placed.Clear();
        foreach (var row in rows)
        {
            var top = MathF.Ceiling(bottom + row.Max(frame => frame.Top));
            foreach (var (column, frame) in row.Index())
            {
                placed.Add(new(frame, SKRect.Create(new(areaLefts[column], top), size), labelLefts[column]));
            }

            bottom = top + size.Height + row.Max(frame => frame.Bottom) + Gap;
        }

        keyTop = bottom;
        var key = hasLegend ? figure.Key.Height(textWidth) : 0;
        return new SKSize((int)(right + margin), (int)(keyTop + key + margin / 2));
    }

    private sealed record PlacedPanel(PanelFrame Frame, SKRect Area, float Left);
}
