using System.Globalization;
using SweepEngine.Input;

namespace SweepEngine.Equations;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
    LineEnd,
}

/// <summary>Its text is in plain spelling, whatever was typed or pasted.</summary>
internal sealed record Token(TokenKind Kind, string Text, Place Place)
{
    public bool Opens => Text is "(" or "[" or "{";

    public bool Closes => Text is ")" or "]" or "}";

    public bool Touches(Token next) => Place.Offset + Place.Length == next.Place.Offset;
}

/// <summary>
/// Cuts equations into tokens. It never fails: a character with no meaning is a symbol that the parser refuses.
/// </summary>
/// <param name="text">The equations.</param>
/// <param name="placeOf">Where a stretch of the text, given by its start and end, is in the user's file.</param>
internal sealed class Lexer(string text, Func<int, int, Place> placeOf)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    private const string OnTheLine = "0123456789-+";

    private readonly List<Token> tokens = [];
    private int at;

    /// <summary>The last token is always a line end.</summary>
    public List<Token> Read()
    {
        while (at < text.Length)
        {
            ReadOne(text[at], at);
        }

        Add(TokenKind.LineEnd, "\n", at);
        return tokens;
    }

    private void ReadOne(char first, int start)
    {
        if (first == '#')
        {
            Skip(character => character != '\n');
        }
        else if (IsBlank(first))
        {
            at++;
        }
        else if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(Ahead(1))))
        {
            SkipNumber();
            Add(TokenKind.Number, text[start..at], start);
        }
        else if (Names.IsStart(first))
        {
            Skip(Names.IsPart);
            Add(TokenKind.Name, Names.Plain(text[start..at]), start);
        }
        else if (Superscripts.Contains(first))
        {
            Skip(Superscripts.Contains);
            Add(TokenKind.Symbol, "^", start);
            var exponent = string.Concat(text[start..at].Select(raised => OnTheLine[Superscripts.IndexOf(raised)]));
            Add(TokenKind.Number, exponent, start);
        }
        else
        {
            var pair = Pair(first, Ahead(1));
            at += pair is null ? 1 : 2;
            var kind = first switch { '\n' => TokenKind.LineEnd, '√' => TokenKind.Name, _ => TokenKind.Symbol };
            Add(kind, pair ?? Single(first), start);
        }
    }

    /// <summary>Spaces, and the invisible characters that come with text pasted from a page.</summary>
    private static bool IsBlank(char character) => character != '\n'
        && (char.IsWhiteSpace(character) || char.GetUnicodeCategory(character) == UnicodeCategory.Format);

    /// <summary>An operator of two characters in our spelling, including those of Python, R and MATLAB.</summary>
    private static string? Pair(char first, char second) => (first, second) switch
    {
        ('*', '*') => "^",
        ('<' or '>' or '=' or '!', '=') => $"{first}=",
        ('&', '&') or ('|', '|') or ('.', '*' or '/' or '^') => $"{second}",
        _ => null,
    };

    private static string Single(char symbol) => symbol switch
    {
        '−' or '–' or '—' or '‐' or '‑' => "-",
        '×' or '·' or '⋅' or '∙' or '•' or '∗' => "*",
        '÷' or '⁄' or '∕' => "/",
        '′' or '’' or '´' => "'",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '←' => "=",
        '√' => "sqrt",
        _ => symbol.ToString(),
    };

    private void SkipNumber()
    {
        Skip(char.IsAsciiDigit);
        if (Ahead(0) == '.')
        {
            at++;
            Skip(char.IsAsciiDigit);
        }

        var digits = Ahead(1) is '+' or '-' or '−' or '–' ? 2 : 1;
        if (Ahead(0) is 'e' or 'E' && char.IsAsciiDigit(Ahead(digits)))
        {
            at += digits;
            Skip(char.IsAsciiDigit);
        }
    }

    private char Ahead(int distance) => at + distance < text.Length ? text[at + distance] : '\0';

    private void Skip(Func<char, bool> belongs)
    {
        while (at < text.Length && belongs(text[at]))
        {
            at++;
        }
    }

    private void Add(TokenKind kind, string spelling, int start) =>
        tokens.Add(new Token(kind, spelling, placeOf(start, at)));
}
