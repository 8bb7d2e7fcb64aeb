using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Writes statements as text that parses to the same statements.</summary>
internal static class EquationPrinter
{
    public static string Print(IEnumerable<Statement> statements) =>
        string.Concat(statements.Select(statement => $"{Head(statement)} = {Print(statement.Body)}\n"));

    /// <summary>Its name, with any subscripts.</summary>
    public static string NameOf(Statement statement) =>
        statement.Subscripts.Length == 0 ? statement.Name : $"{statement.Name}[{List(statement.Subscripts)}]";

    private static string List(Formula[] formulas) => string.Join(", ", formulas.Select(Print));

    private static string Head(Statement statement) => statement.Kind switch
    {
        StatementKind.Rate when statement.IsNextState => $"{NameOf(statement)}(t+1)",
        StatementKind.Rate => $"d{NameOf(statement)}/dt",
        StatementKind.Function => $"{NameOf(statement)}({string.Join(", ", statement.Arguments)})",
        _ => NameOf(statement),
    };

    public static string Print(Formula formula) => formula switch
    {
        Literal literal => Numbers.Exact(literal.Value),
        Reference reference => reference.Name,
        Call call => $"{call.Name}({List(call.Arguments)})",
        Element element =>
            $"{element.Name}[{List(element.Subscripts)}]" + (element.Arguments is { } given ? $"({List(given)})" : ""),
        Negation negation => "-" + Inside(Precedence.Product, negation.Operand),
        _ => string.Concat(((Chain)formula).Operands.Select((_, index) => Link((Chain)formula, index))),
    };

    /// <summary>
    /// One operand of a chain, with the operator before it. An exponent may have a sign without brackets.
    /// </summary>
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
