using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Reads the right-hand side of one statement, by recursive descent.</summary>
internal sealed class FormulaParser(List<Token> tokens, int at) : TokenCursor(tokens, at)
{
    protected override Formula Whole() => Binary(Precedence.Or);

    protected override Formula Named(Token name)
    {
        if (Accept("["))
        {
            var subscripts = Arguments();
            var place = name.Place.Through(Last.Place);
            return subscripts.Length is 0 or > Limits.Subscripts
                ? throw place.Error($"A name may have from 1 to {Limits.Subscripts} subscripts.")
                : new Element(name.Text, subscripts, Accept("(") ? Arguments() : null, place);
        }

        if (!Accept("("))
        {
            return new Reference(name.Text, name.Place);
        }

        var call = new Call(name.Text, Arguments(), name.Place);
        return call is { Name: BuiltInFunctions.If, Arguments.Length: not 3 }
            ? throw name.Place.Error("'if' takes three arguments: if(test, a, b).")
            : call;
    }

    private Formula Binary(Precedence level)
    {
        if (level == Precedence.Sign)
        {
            return Nested(Signed);
        }

        List<Formula> operands = [Binary(level + 1)];
        List<string> operators = [];
        while (Next is { } symbol && Operators.PrecedenceOf(symbol.Text) == level)
        {
            if (level == Precedence.Comparison && operators.Count > 0)
            {
                throw symbol.Place.Error("Comparisons cannot be chained. Write 'a < x & x < b'.");
            }

            operators.Add(Take().Text);
            operands.Add(Binary(level + 1));
        }

        return operators.Count == 0
            ? operands[0]
            : new Chain([.. operands], [.. operators], operands[0].Place.Through(Last.Place));
    }

    private Formula Signed()
    {
        if (Next?.Text is "-" or "+")
        {
            var sign = Take();
            return sign.Text == "-" ? new Negation(Nested(Signed), sign.Place) : Nested(Signed);
        }

        var operand = Atom();
        return Accept("^") ? new Chain([operand, Nested(Signed)], ["^"], operand.Place.Through(Last.Place)) : operand;
    }
}
