using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>
/// What the parsers of our formulas and of XPPAUT's share: all but the precedence of operators and the meaning of
/// names.
/// </summary>
/// <param name="tokens">One statement.</param>
/// <param name="at">Where its right-hand side starts, which is never at the first token.</param>
internal abstract class TokenCursor(List<Token> tokens, int at)
{
    private int depth;

    protected Token? Next => Ahead(0);

    protected Token Last => tokens[at - 1];

    public Formula Parse()
    {
        var formula = Whole();
        return Next is null ? formula : throw Unexpected(Next);
    }

    /// <summary>A formula with operators of any precedence.</summary>
    protected abstract Formula Whole();

    /// <summary>What follows from a name, which has just been taken.</summary>
    protected abstract Formula Named(Token name);

    protected Token Take() => tokens[at++];

    protected bool Accept(string symbol)
    {
        var found = symbol.Equals(Next?.Text, StringComparison.OrdinalIgnoreCase);
        at += found ? 1 : 0;
        return found;
    }

    /// <summary>Every recursion passes through here, so that no text can overflow the stack.</summary>
    protected Formula Nested(Func<Formula> read)
    {
        if (++depth > Limits.Nesting)
        {
            throw TooDeep();
        }

        var formula = read();
        depth--;
        return formula;
    }

    protected InputException TooDeep() =>
        Last.Place.Error($"This is nested more than {Limits.Nesting} deep. Give its inner parts names of their own.");

    protected Formula Atom()
    {
        var token = Next is null ? throw Last.Place.Error($"A number or a name must follow '{Last.Text}'.") : Take();
        if (token.Kind == TokenKind.Number)
        {
            return Numbers.TryParse(token.Text, out var value)
                ? new Literal(value, token.Place)
                : throw token.Place.Error("This is not a number that can be held: the largest is about 1.8e308.");
        }

        if (token.Kind == TokenKind.Name)
        {
            return Named(token);
        }

        if (!token.Opens)
        {
            throw token.Place.Error(token.Text switch
            {
                "|" => "Write an absolute value as abs(x).",
                "!" => "There is no '!'. Turn the comparison around, or compare the test with 0.",
                _ => $"A number or a name is needed here, not '{token.Text}'.",
            });
        }

        var inner = Whole();
        Close(token);
        return inner;
    }

    /// <summary>What stands between an opening bracket, which has just been taken, and its partner.</summary>
    protected Formula[] Arguments()
    {
        var opening = Last;
        List<Formula> arguments = Next?.Text == ")" ? [] : [Whole()];
        while (Accept(","))
        {
            arguments.Add(Whole());
        }

        Close(opening);
        return [.. arguments];
    }

    private Token? Ahead(int distance) => at + distance < tokens.Count ? tokens[at + distance] : null;

    private void Close(Token opening)
    {
        var closing = opening.Text switch { "(" => ")", "[" => "]", _ => "}" };
        if (!Accept(closing))
        {
            throw Next is { Closes: false }
                ? Unexpected(Next)
                : opening.Place.Error($"This '{opening.Text}' is never closed. Add a '{closing}'.");
        }
    }

    /// <summary>Explains a token that stands where an operator should.</summary>
    private InputException Unexpected(Token token) => token.Place.Error(token.Text switch
    {
        "[" when Last.Text == "]" =>
            "Put all subscripts in one pair of brackets, as in A[i, j]. To multiply, write '*['.",
        _ when token.Kind != TokenKind.Symbol && BuiltInFunctions.Names.Contains(Last.Text) =>
            $"A function needs brackets: write '{Last.Text}({token.Text})'.",
        "else" or "then" or "if" => "Write a choice as if(test, a, b).",
        "and" or "or" => "Write '&' for and, and '|' for or.",
        _ when token.Kind != TokenKind.Symbol || token.Opens =>
            $"Multiplication needs a '*': write '{Last.Text}*{token.Text}{(token.Opens ? "..." : "")}'.",
        _ when token.Closes => $"This '{token.Text}' closes nothing. Remove it, or add the opening bracket.",
        "," when Last.Kind == TokenKind.Number && Ahead(1)?.Kind == TokenKind.Number =>
            "Write decimals with a point, as in 0.5.",
        "," => "A comma only separates a function's arguments. Write one statement a line.",
        "=" => "A statement has one '='. To compare, write '=='.",
        "." => "A name cannot contain a dot. Use '_' instead.",
        "%" when Ahead(1)?.Text == "*" => "Write a matrix product as a sum: sum(j, A[i, j]*N[j]).",
        "@" => "Write a matrix product as a sum: sum(j, A[i, j]*N[j]).",
        "%" => "Write a remainder as mod(a, b). A comment starts with '#'.",
        "?" => "Write a choice as if(test, a, b).",
        "'" => "A rate cannot be used on the right. Give its formula a name, and use that in both places.",
        _ => $"'{token.Text}' has no meaning in an equation. The operators are + - * / ^ < <= > >= == != & |.",
    });
}
