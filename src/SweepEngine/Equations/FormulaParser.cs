using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Reads the right-hand side of one statement, which runs from <paramref name="at"/> to the last token.</summary>
internal sealed class FormulaParser(List<Token> tokens, int at)
{
    private int depth;

    private Token? Next => at < tokens.Count ? tokens[at] : null;

    private Token Last => tokens[at - 1];

    public Formula Parse()
    {
        var formula = Binary(Precedence.Or);
        return Next is null ? formula : throw Unexpected(Next);
    }

    public static Literal Number(Token token) => Numbers.TryParse(token.Text, out var value)
        ? new Literal(value, token.Place)
        : throw token.Place.Error("This is not a number that can be held: the largest is about 1.8e308.");

    public static InputException TooDeep(Place place) =>
        place.Error($"This is nested more than {Limits.Nesting} deep. Give its inner parts names of their own.");

    private Formula Binary(Precedence level)
    {
        if (level == Precedence.Sign)
        {
            return Signed();
        }

        List<Formula> operands = [Binary(level + 1)];
        List<string> operators = [];
        while (Next is { } symbol && Operators.PrecedenceOf(symbol.Text) == level)
        {
            if (level == Precedence.Comparison && operators.Count > 0)
            {
                throw symbol.Place.Error("Comparisons cannot be chained. Write 'a < x & x < b'.");
            }

            operators.Add(tokens[at++].Text);
            operands.Add(Binary(level + 1));
        }

        return operators.Count == 0 ? operands[0] : new Chain([.. operands], [.. operators], operands[0].Place.Through(Last.Place));
    }

    private Formula Signed()
    {
        if (++depth > Limits.Nesting)
        {
            throw TooDeep(Last.Place);
        }

        var sign = Next;
        var formula = Accept("-") ? new Negation(Signed(), sign!.Place) : Accept("+") ? Signed() : Power();
        depth--;
        return formula;
    }

    private Formula Power()
    {
        var operand = Atom();
        return Accept("^") ? new Chain([operand, Signed()], ["^"], operand.Place.Through(Last.Place)) : operand;
    }

    private Formula Atom()
    {
        var token = Next ?? throw Last.Place.Error($"A number or a name must follow '{Last.Text}'.");
        at++;
        if (token.Kind == TokenKind.Number)
        {
            return Number(token);
        }

        if (token.Kind == TokenKind.Name)
        {
            return Accept("(") ? new Call(token.Text, Arguments(), token.Place) : new Reference(token.Text, token.Place);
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

        var inner = Binary(Precedence.Or);
        Close(token);
        return inner;
    }

    private Formula[] Arguments()
    {
        var opening = Last;
        var arguments = new List<Formula>();
        if (Next?.Text != ")")
        {
            do
            {
                arguments.Add(Binary(Precedence.Or));
            }
            while (Accept(","));
        }

        Close(opening);
        return [.. arguments];
    }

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

    private bool Accept(string symbol)
    {
        var found = Next?.Text == symbol;
        at += found ? 1 : 0;
        return found;
    }

    /// <summary>Explains a token that stands where an operator should.</summary>
    private InputException Unexpected(Token token) => token.Place.Error(token.Text switch
    {
        "[" when Last.Kind == TokenKind.Name && at + 2 < tokens.Count && tokens[at + 2].Text == "]" =>
            $"There are no arrays. Give each element a name of its own, such as '{Last.Text}{tokens[at + 1].Text}'.",
        _ when token.Kind == TokenKind.Name && BuiltInFunctions.Names.Contains(Last.Text) =>
            $"A function needs brackets: write '{Last.Text}({token.Text})'.",
        _ when token.Kind != TokenKind.Symbol || token.Opens =>
            $"Multiplication needs a '*': write '{Last.Text}*{token.Text}{(token.Opens ? "..." : "")}'.",
        _ when token.Closes => $"This '{token.Text}' closes nothing. Remove it, or add the opening bracket.",
        "," when Last.Kind == TokenKind.Number => "Write decimals with a point, as in 0.5, and one statement a line.",
        "," => "A comma only separates a function's arguments. Write one statement a line.",
        "=" => "A statement has one '='. To compare, write '=='.",
        "." => "A name cannot contain a dot. Use '_' instead.",
        "%" => "Write a remainder as mod(a, b). A comment starts with '#'.",
        "?" => "Write a choice as if(test, a, b).",
        "'" => "A rate cannot be used on the right. Give its formula a name, and use that in both places.",
        _ => $"'{token.Text}' has no meaning in an equation. The operators are + - * / ^ < <= > >= == != & |.",
    });
}
