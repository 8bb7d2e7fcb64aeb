namespace SweepEngine.Input.Toml;

/// <summary>
/// Lets through what people type and strict TOML forbids: <c>θ = .5</c>, a typeset minus, a non-breaking space. The parser
/// is given the text with those disguised in their places, and keys and numbers are then read from the original.
/// </summary>
internal static class TomlMask
{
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
            else if (text[at] > 127 && (char.IsWhiteSpace(text[at]) || text[at] is '\u200B' or '\uFEFF'))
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

    private static bool IsWordPart(char character) => Names.IsPart(character) || character is '.' or '+' or '-' or '−' or '–';

    private static void MaskWord(ReadOnlySpan<char> word, char[] masked, int start)
    {
        var isNumber = Numbers.TryParse(word, out _);
        for (var i = 0; i < word.Length; i++)
        {
            // "1.1" is as good a key as it is a number, and no length of it overflows.
            masked[start + i] = isNumber ? (i == 1 && word.Length > 15 ? '.' : '1') : word[i] > 127 ? '_' : word[i];
        }
    }

    private static int StringEnd(SourceText source, int start)
    {
        var (text, quote) = (source.Text, source.Text[start]);
        var triple = quote == '"' ? "\"\"\"" : "'''";
        var fence = text.AsSpan(start).StartsWith(triple) ? triple : triple[..1];
        var at = start + fence.Length;
        while (at < text.Length && !text.AsSpan(at).StartsWith(fence) && (fence.Length == 3 || text[at] != '\n'))
        {
            at += quote == '"' && text[at] == '\\' ? 2 : 1;
        }

        if (at >= text.Length && fence.Length == 3)
        {
            throw source.At(start, 3).Error($"This text is never closed. Put {fence} on a line after the last equation.");
        }

        at += fence.Length;
        while (fence.Length == 3 && at < text.Length && text[at] == quote)
        {
            at++;
        }

        return at;
    }
}
