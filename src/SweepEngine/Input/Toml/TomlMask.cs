namespace SweepEngine.Input.Toml;

/// <summary>
/// Lets through what people type and strict TOML forbids: <c>θ = .5</c>, a typeset minus, a non-breaking space. The
/// parser is given the text with those disguised in their places, and keys and numbers are then read from the original.
/// </summary>
internal static class TomlMask
{
    /// <summary>A longer run of digits might not fit TOML's integers.</summary>
    private const int LongestInteger = 15;

    public static string Apply(SourceText source)
    {
        var text = source.Text;

        // The lexer throws if a backslash is the very last character.
        char[] masked = [.. text, '\n'];
        for (var at = 0; at < text.Length;)
        {
            var end = at + 1;
            if (text[at] == '#')
            {
                end = text.IndexOf('\n', at) is >= 0 and var lineEnd ? lineEnd : text.Length;
            }
            else if (text[at] is '"' or '\'')
            {
                end = StringEnd(source, at);
            }
            else if (IsWordPart(text[at]))
            {
                while (end < text.Length && IsWordPart(text[end]))
                {
                    end++;
                }

                MaskWord(text.AsSpan(at..end), masked, at);
            }
            else if (!char.IsAscii(text[at]) && (char.IsWhiteSpace(text[at]) || text[at] is '\u200B' or '\uFEFF'))
            {
                masked[at] = ' ';
            }
            else if (text[at] == '\u001A' && end == text.Length)
            {
                // The end-of-file mark of DOS.
                masked[at] = ' ';
            }

            at = end;
        }

        return new string(masked);
    }

    private static bool IsWordPart(char character) =>
        Names.IsPart(character) || character is '.' or '+' or '-' or '−' or '–';

    /// <summary>
    /// A number becomes a run of ones, and a long one gets a point. TOML accepts that both as a key and as a value. In
    /// any other word, each character beyond ASCII becomes an underscore.
    /// </summary>
    private static void MaskWord(ReadOnlySpan<char> word, char[] masked, int start)
    {
        var isNumber = Numbers.TryParse(word, out _);
        for (var i = 0; i < word.Length; i++)
        {
            if (isNumber)
            {
                masked[start + i] = i == 1 && word.Length > LongestInteger ? '.' : '1';
            }
            else if (!char.IsAscii(word[i]))
            {
                masked[start + i] = '_';
            }
        }
    }

    private static int StringEnd(SourceText source, int start)
    {
        var text = source.Text;
        var quote = text[start];
        var triple = quote == '"' ? "\"\"\"" : "'''";
        var fence = text.AsSpan(start).StartsWith(triple) ? triple : triple[..1];
        var at = start + fence.Length;
        while (at < text.Length && !text.AsSpan(at).StartsWith(fence) && (fence.Length == 3 || text[at] != '\n'))
        {
            at += quote == '"' && text[at] == '\\' ? 2 : 1;
        }

        if (at >= text.Length && fence.Length == 3)
        {
            throw source.At(start, 3).Error(
                $"This text is never closed. Put {fence} on a line after the last equation.");
        }

        at += fence.Length;
        while (fence.Length == 3 && at < text.Length && text[at] == quote)
        {
            at++;
        }

        return at;
    }
}
