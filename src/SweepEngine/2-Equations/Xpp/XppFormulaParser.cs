using SweepEngine.Input;

namespace SweepEngine.Equations.Xpp;

/// <summary>
/// Reads a formula with XPPAUT's precedence, which has three levels, each grouping from the left: + - |, then * / &amp; and
/// the sign, then ^ and the comparisons. Where that is not what a reader would expect, it warns.
/// </summary>
internal sealed class XppFormulaParser(List<Token> tokens, XppNames names, string[] arguments, Problems problems)
    : TokenCursor(tokens, 1)
{
    /// <summary>The comparison just read, if it had no brackets of its own.</summary>
    private Formula? bareComparison;

    protected override Formula Whole()
    {
        var formula = Group(() => Group(Signed, "*", "/", "&"), "+", "-", "|");
        bareComparison = null;
        return formula;
    }

    protected override Formula Named(Token name)
    {
        if (!Accept("("))
        {
            return names.Value(name, arguments);
        }

        if (!name.Text.Equals(BuiltInFunctions.If, StringComparison.OrdinalIgnoreCase))
        {
            return new Call(names.Function(name), Arguments(), name.Place);
        }

        Formula Part(bool opened) => opened && Arguments() is [var only]
            ? only
            : throw name.Place.Error("XPPAUT writes a choice as if(test)then(a)else(b), with all three pairs of brackets.");
        Formula[] parts = [Part(true), Part(Accept("then") && Accept("(")), Part(Accept("else") && Accept("("))];
        return new Call(BuiltInFunctions.If, parts, name.Place);
    }

    /// <summary>
    /// A run of operators that share a precedence of ours becomes one chain, and the next run starts from that.
    /// </summary>
    private Formula Group(Func<Formula> operand, params string[] symbols)
    {
        var formula = operand();
        for (var runs = 1; symbols.Contains(Next?.Text); runs++)
        {
            var level = Operators.PrecedenceOf(Next!.Text);
            var (operands, operators) = (new List<Formula> { formula }, new List<string>());
            do
            {
                NoteComparison(operands[^1], level);
                operators.Add(Take().Text);
                operands.Add(operand());
                NoteComparison(operands[^1], level);
            }
            while (symbols.Contains(Next?.Text) && Operators.PrecedenceOf(Next!.Text) == level
                && level is not (Precedence.Power or Precedence.Comparison));

            formula = new Chain([.. operands], [.. operators], formula.Place.Through(Last.Place));
            bareComparison = level == Precedence.Comparison ? formula : null;
            if (formula.Depth > Limits.Nesting)
            {
                throw TooDeep();
            }

            if (runs > 1 && level == Precedence.Power)
            {
                problems.Warn(formula.Place, $"As in XPPAUT, this is read from the left: {EquationPrinter.Print(formula)}.");
            }
        }

        return formula;
    }

    private Formula Signed() => Nested(() =>
    {
        var sign = Next;
        if (Accept("-"))
        {
            var operand = Signed();
            NoteComparison(operand, Precedence.Sign);
            return new Negation(operand, sign!.Place);
        }

        return Accept("not") ? new Chain([Signed(), new Literal(0, sign!.Place)], ["=="], sign.Place)
            : Accept("+") ? Signed()
            : Group(SignedAtom, "^", "<", "<=", ">", ">=", "==", "!=");
    });

    /// <summary>XPPAUT itself wants brackets in x^-2 and v>-50, but there is only one way to read them.</summary>
    private Formula SignedAtom() => Next is { Text: "-" } ? new Negation(Place: Take().Place, Operand: Atom()) : Atom();

    private void NoteComparison(Formula operand, Precedence level)
    {
        if (ReferenceEquals(operand, bareComparison) && level > Precedence.And)
        {
            problems.Warn(operand.Place,
                $"As in XPPAUT, the comparison ({EquationPrinter.Print(operand)}) is made before the arithmetic "
                + "beside it. If that is not meant, put brackets around each of its sides.");
        }
    }
}
