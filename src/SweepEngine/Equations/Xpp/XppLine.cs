using System.Text;
using System.Text.RegularExpressions;
using SweepEngine.Input;

namespace SweepEngine.Equations.Xpp;

/// <summary>
/// A statement of an XPPAUT file. Joining and expanding move its characters, so each remembers its offset in the file.
/// </summary>
internal sealed record XppLine(SourceText Source, string Text, int[] Offsets)
{
    public Place Place => PlaceOf(Text.Length - Text.AsSpan().TrimStart().Length, Text.AsSpan().TrimEnd().Length);

    public string Uncommented => Text.Split('#', 2)[0];

    public Place PlaceOf(Capture capture) => PlaceOf(capture.Index, capture.Index + capture.Length);

    public Place PlaceOf(int start, int end)
    {
        int OffsetAt(int index) => Offsets[Math.Clamp(index, 0, Offsets.Length - 1)];
        return Source.At(OffsetAt(start), Math.Max(1, OffsetAt(end - 1) + 1 - OffsetAt(start)));
    }

    /// <summary>The tokens from an index on.</summary>
    public List<Token> Tokens(int from) =>
        new Lexer(Text[from..], (start, end) => PlaceOf(from + start, from + end)).Read()[..^1];

    public XppLine Replace(Regex pattern, Func<Match, string> replacement)
    {
        var text = new StringBuilder();
        var offsets = new List<int>();
        var done = 0;
        foreach (Match match in pattern.Matches(Text))
        {
            var inserted = replacement(match);
            text.Append(Text, done, match.Index - done).Append(inserted);
            offsets.AddRange([.. Offsets[done..match.Index], .. inserted.Select(_ => Offsets[match.Index])]);
            done = match.Index + match.Length;
        }

        return new XppLine(Source, text + Text[done..], [.. offsets, .. Offsets[done..]]);
    }
}
