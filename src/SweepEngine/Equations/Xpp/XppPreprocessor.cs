using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using SweepEngine.Input;

namespace SweepEngine.Equations.Xpp;

/// <summary>
/// Gives the statements of an XPPAUT file: continued lines joined, comments dropped, arrays written out, up to
/// <c>done</c>.
/// </summary>
internal sealed partial class XppPreprocessor(SourceText source, Problems problems)
{
    /// <summary>Even a short statement takes some ten operations.</summary>
    private const int MostStatements = 20_000;
    private const int MostCharacters = 1 << 20;

    private readonly List<XppLine> statements = [];
    private long characters;

    public List<XppLine> Read()
    {
        var lines = Joined().TakeWhile(line => !Done().IsMatch(line.Text)).Where(IsStatement).ToList();
        for (var i = 0; i < lines.Count; i++)
        {
            var line = lines[i];
            var range = ArrayRange().Match(line.Text);
            if (!IsBlockMark(line))
            {
                Expand([line], range);
            }
            else if (range.Success)
            {
                var end = lines.FindIndex(i + 1, IsBlockMark);
                if (end < 0)
                {
                    throw problems.Fatal(line.Place,
                        "This block is never closed. End it with a line that holds only '%'.");
                }

                Expand(lines[(i + 1)..end], range);
                i = end;
            }
        }

        return statements;
    }

    private static bool IsBlockMark(XppLine line) => line.Text.AsSpan().TrimStart().StartsWith('%');

    private static bool IsComment(ReadOnlySpan<char> text) => text.TrimStart() is [] or ['#' or '"', ..];

    private static long Whole(Group digits) => long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private bool IsStatement(XppLine line)
    {
        if (line.Text.StartsWith("#include", StringComparison.Ordinal))
        {
            problems.Add(line.Place, "'#include' is not supported. Paste that file's lines here.");
        }

        return !IsComment(line.Text);
    }

    /// <summary>
    /// In XPPAUT a backslash anywhere, even in a comment, ends the line there and joins the next one to it.
    /// </summary>
    private IEnumerable<XppLine> Joined()
    {
        var text = new StringBuilder();
        var offsets = new List<int>();
        var start = 0;
        var inComment = false;
        foreach (var line in source.Text.TrimEnd('\u001A').Split('\n').Append(""))
        {
            if (inComment && !IsComment(line))
            {
                problems.Warn(source.At(start),
                    "As in XPPAUT, the backslash in the comment above makes this line part of the comment.");
            }

            var kept = line.Split('\\', 2)[0];
            var startsComment = text.Length == 0 && kept.Trim() != "" && IsComment(kept);
            inComment = kept != line && (inComment || startsComment);
            text.Append(kept);
            offsets.AddRange(Enumerable.Range(start, kept.Length));
            start += line.Length + 1;
            if (kept == line)
            {
                yield return new XppLine(source, text.ToString(), [.. offsets]);
                text.Clear();
                offsets.Clear();
            }
        }
    }

    private void Expand(List<XppLine> lines, Match range)
    {
        var (first, last) = range.Success ? (Whole(range.Groups[1]), Whole(range.Groups[2])) : (0, 0);
        var direction = last < first ? -1 : 1;
        for (var j = first; j != last + direction && lines.Count > 0; j += direction)
        {
            foreach (var line in lines)
            {
                characters += line.Text.Length;
                if (characters > MostCharacters || statements.Count > MostStatements)
                {
                    throw problems.Fatal(line.Place,
                        "With its arrays written out, this model is too large. Shorten their ranges.");
                }

                statements.Add(range.Success
                    ? line.Replace(ArrayRange(), _ => "[j]").Replace(Subscript(), match => Index(match, j))
                    : line.Replace(Subscript(), FixedIndex));
            }
        }
    }

    /// <summary>Outside an array's line, only a subscript that is a plain number is written out.</summary>
    private static string FixedIndex(Match subscript) =>
        subscript.Groups["fixed"].Success ? Index(subscript, 0) : subscript.Value;

    private static string Index(Match subscript, long j) => (subscript.Groups["by"].Value switch
    {
        "+" => j + Whole(subscript.Groups["amount"]),
        "-" => j - Whole(subscript.Groups["amount"]),
        "*" => j * Whole(subscript.Groups["amount"]),
        _ => subscript.Groups["fixed"].Success ? Whole(subscript.Groups["fixed"]) : j,
    }).ToString(CultureInfo.InvariantCulture);

    /// <summary>
    /// XPPAUT stops at any command that starts with d. A derivative or a definition is not a command.
    /// </summary>
    [GeneratedRegex(@"^\s*[dD]\w*(\s*$|\s+[^\s=/'(\[])")]
    private static partial Regex Done();

    [GeneratedRegex(@"\[\s*(-?[0-9]{1,9})\s*\.\.\s*(-?[0-9]{1,9})\s*\]")]
    private static partial Regex ArrayRange();

    [GeneratedRegex(@"\[\s*(?:[jJ](?:\s*(?<by>[-+*])\s*(?<amount>[0-9]{1,9}))?|(?<fixed>[0-9]{1,9}))\s*\]")]
    private static partial Regex Subscript();
}
