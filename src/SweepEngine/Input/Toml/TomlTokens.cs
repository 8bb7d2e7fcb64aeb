using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace SweepEngine.Input.Toml;

/// <summary>
/// The tokens of a study, one at a time. Tomlyn's own syntax tree takes some 300 bytes for each byte of a long list, so
/// only its lexer is used.
/// </summary>
internal sealed class TomlTokens(SourceText source)
{
    /// <summary>A broken line that is longer than this is not worth getting past.</summary>
    private const int MostSkipped = 1000;

    private readonly TomlLexer lexer =
        TomlLexer.Create(TomlMask.Apply(source), new TomlLexerOptions { DecodeScalars = true });

    /// <summary>How many of the lexer's errors have been seen.</summary>
    private int complaints;

    public TokenKind Kind { get; private set; }

    public Place Place => Kind == TokenKind.Eof
        ? source.At(source.Text.AsSpan().TrimEnd().Length)
        : source.At(lexer.Current.Start.Offset, Math.Max(1, lexer.Current.End.Offset - lexer.Current.Start.Offset + 1));

    /// <summary>The text of a string, with its escapes worked out.</summary>
    public string Text => lexer.Current.StringValue ?? "";

    /// <summary>The value of a number that only TOML can read, such as 1_000 or 0xff.</summary>
    public double Number => Kind switch
    {
        TokenKind.Infinite or TokenKind.PositiveInfinite => double.PositiveInfinity,
        TokenKind.NegativeInfinite => double.NegativeInfinity,
        TokenKind.Nan or TokenKind.PositiveNan or TokenKind.NegativeNan => double.NaN,
        TokenKind.Float => BitConverter.UInt64BitsToDouble(lexer.Current.Data),
        _ => (long)lexer.Current.Data,
    };

    /// <summary>Moves to the next token that means something. Throws if it is malformed.</summary>
    /// <param name="mode">Whether a key or a value may come, since "1.5" is either.</param>
    /// <param name="acrossLines">Whether a line's end means nothing here.</param>
    public TokenKind Next(TomlLexerMode mode, bool acrossLines = false)
    {
        do
        {
            if (Step(mode) is { } complaint)
            {
                throw Place.Error(complaint);
            }
        }
        while (Kind is TokenKind.Whitespaces or TokenKind.Comment || (acrossLines && Kind == TokenKind.NewLine));

        return Kind;
    }

    /// <summary>Goes to the end of a line that has a mistake. False if reading should stop.</summary>
    public bool SkipLine()
    {
        for (var skipped = 0; Kind is not (TokenKind.NewLine or TokenKind.Eof) && skipped < MostSkipped; skipped++)
        {
            Step(TomlLexerMode.Key);
        }

        return Kind == TokenKind.NewLine && complaints < MostSkipped;
    }

    private string? Step(TomlLexerMode mode)
    {
        lexer.Mode = mode;
        try
        {
            Kind = lexer.MoveNext() ? lexer.Current.Kind : TokenKind.Eof;
        }
        catch (ArgumentException failure)
        {
            // As for an escape that names no character, or a date that does not exist.
            Kind = TokenKind.Eof;
            return failure.Message;
        }

        if (!lexer.HasErrors || lexer.Errors.ElementAtOrDefault(complaints) is not { } complaint)
        {
            return null;
        }

        complaints = lexer.Errors.Count();
        return complaint.Message;
    }
}
