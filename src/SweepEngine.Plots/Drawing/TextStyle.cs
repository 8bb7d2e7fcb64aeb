using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Measures, wraps and draws text of one size in the embedded font.</summary>
internal sealed class TextStyle(float size)
{
    public static readonly SKTypeface Typeface = SKTypeface.FromStream(Embedded.Open("DejaVuSans.ttf"));

    public static readonly TextStyle Title = new(16);
    public static readonly TextStyle Label = new(13.5f);
    public static readonly TextStyle Small = new(12);

    public float Size => size;

    public float LineHeight => size * 1.3f;

    public float Width(string text)
    {
        using var font = FontFor(text);
        return font.MeasureText(text);
    }

    /// <summary>The text, cut short with an ellipsis if it is wider than <paramref name="width"/>.</summary>
    public string Fit(string text, float width)
    {
        if (Width(text) <= width)
        {
            return text;
        }

        using var font = FontFor(text);
        return text[..font.BreakText(text, width - size)].TrimEnd() + "…";
    }

    /// <summary>The text broken at spaces into lines no wider than <paramref name="width"/>.</summary>
    public string[] Wrap(string text, float width, int mostLines = 4)
    {
        var lines = new List<string>();
        foreach (var paragraph in text.Split('\n'))
        {
            var words = paragraph.Split([' ', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries);
            foreach (var (place, word) in words.Index())
            {
                if (lines.Count == mostLines || (place > 0 && Width($"{lines[^1]} {word}") <= width))
                {
                    lines[^1] += " " + word;
                }
                else
                {
                    lines.Add(word);
                }
            }
        }

        return [.. lines.Select(line => Fit(line, width))];
    }

    /// <summary>Draws lines downwards from <paramref name="top"/>.</summary>
    public void Draw(SKCanvas canvas, string[] lines, float x, float top, SKTextAlign align = SKTextAlign.Left)
    {
        using var paint = new SKPaint { Color = Hue.Ink.ToSKColor(), IsAntialias = true };
        for (var line = 0; line < lines.Length; line++)
        {
            // XML has no way to hold control characters.
            var text = string.Concat(lines[line].Where(letter => !char.IsControl(letter)));
            using var font = FontFor(text);
            canvas.DrawText(text, x, top + line * LineHeight + size, align, font, paint);
        }
    }

    /// <summary>Draws lines that read upwards, rightwards from <paramref name="left"/>.</summary>
    public void DrawUpright(SKCanvas canvas, string[] lines, float left, float middle)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(left, middle);
        canvas.RotateDegrees(-90);
        Draw(canvas, lines, 0, 0, SKTextAlign.Center);
    }

    // Names may be in any script. One that the embedded font lacks is set in an installed font that has it, if any
    // does.
    private SKFont FontFor(string text)
    {
        var missing = text.EnumerateRunes()
            .FirstOrDefault(rune => !rune.IsAscii && !Typeface.ContainsGlyph(rune.Value));
        var typeface = missing.Value == 0 ? Typeface : SKFontManager.Default.MatchCharacter(missing.Value) ?? Typeface;
        return new SKFont(typeface, size) { Subpixel = true, LinearMetrics = true, Hinting = SKFontHinting.None };
    }
}
