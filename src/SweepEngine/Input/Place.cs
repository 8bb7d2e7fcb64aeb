using System.Globalization;

namespace SweepEngine.Input;

/// <summary>A stretch of a user's text. A length of 0 stands for the whole text.</summary>
internal sealed record Place(SourceText Source, int Offset, int Length)
{
    private const int ShownEachSide = 70;

    public int Line => Source.Text.AsSpan(0, Offset).Count('\n') + 1;

    public string FileAndLine => Length > 0 && Source.HasLines ? $"{Source.Name}:{Line}" : Source.Name;

    public ReadOnlySpan<char> Span => Source.Text.AsSpan(Offset, Math.Min(Length, Source.Text.Length - Offset));

    public string Text => Span.ToString();

    public Place Through(Place last) => this with { Length = Math.Max(Length, last.Offset + last.Length - Offset) };

    public InputException Error(string message) => new(Describe(message)) { Problem = new Problem(this, message) };

    /// <summary>
    /// The message after the file, line and column, and above the line itself with carets under this stretch.
    /// </summary>
    public string Describe(string message)
    {
        if (Length == 0 || !Source.HasLines)
        {
            return $"{Source.Name}: {message}";
        }

        var text = Source.Text;
        var lineStart = text.AsSpan(0, Offset).LastIndexOf('\n') + 1;
        var lineEnd = text.IndexOf('\n', Offset) is >= 0 and var found ? found : text.Length;
        var from = Math.Max(lineStart, Offset - ShownEachSide);
        var to = Math.Min(lineEnd, Offset + ShownEachSide);
        var shown = string.Concat(text[from..to].Select(character => char.IsControl(character) ? ' ' : character));
        var indent = new string(' ', Width(text[from..Offset]));
        var carets = new string('^', Math.Max(1, Width(text[Offset..Math.Min(to, Offset + Length)])));
        return $"{FileAndLine}:{Offset - lineStart + 1}: {message}\n    {shown}\n    {indent}{carets}";
    }

    private static int Width(string text) => new StringInfo(text).LengthInTextElements;
}
