using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Writes statements as text that parses to the same statements.</summary>
internal static class EquationPrinter
{
    public static string Print(IEnumerable<Statement> statements) =>
        string.Concat(statements.Select(statement => $"{Head(statement)} = {Print(statement.Body)}\n"));

    private static string Head(Statement statement) => statement.Kind switch
    {
        StatementKind.Rate when statement.IsStep => $"{statement.Name}(t+1)",
        StatementKind.Rate => $"d{statement.Name}/dt",
        StatementKind.Function => $"{statement.Name}({string.Join(", ", statement.Arguments)})",
        _ => statement.Name,
    };

    public static string Print(Formula formula) => formula switch
    {
        Literal literal => Numbers.Exact(literal.Value),
        Reference reference => reference.Name,
        Call call => $"{call.Name}({string.Join(", ", call.Arguments.Select(Print))})",
        Negation negation => "-" + Inside(Precedence.Product, negation.Operand),
        _ => string.Concat(((Chain)formula).Operands.Select((_, index) => Link((Chain)formula, index))),
    };

    private static string Link(Chain chain, int index)
    {
        var level = PrecedenceOf(chain);
        var gap = level < Precedence.Product ? " " : "";
        var outer = index > 0 && level == Precedence.Power ? Precedence.Product : level;
        return (index == 0 ? "" : gap + chain.Operators[index - 1] + gap) + Inside(outer, chain.Operands[index]);
    }

    private static string Inside(Precedence outer, Formula formula) =>
        PrecedenceOf(formula) > outer ? Print(formula) : $"({Print(formula)})";

    private static Precedence PrecedenceOf(Formula formula) => formula switch
    {
        Chain chain => Operators.PrecedenceOf(chain.Operators[0]),
        Negation => Precedence.Sign,
        Literal literal when double.IsNegative(literal.Value) => Precedence.Sign,
        _ => Precedence.Atom,
    };
}
