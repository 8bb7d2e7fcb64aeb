using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>A formula as it was written.</summary>
internal abstract record Formula(Place Place)
{
    /// <summary>This formula and all those inside it.</summary>
    public List<Formula> Parts()
    {
        List<Formula> parts = [this];
        for (var i = 0; i < parts.Count; i++)
        {
            parts.AddRange(parts[i] switch
            {
                Call call => call.Arguments,
                Negation negation => [negation.Operand],
                Chain chain => chain.Operands,
                _ => [],
            });
        }

        return parts;
    }
}

internal sealed record Literal(double Value, Place Place) : Formula(Place);

internal sealed record Reference(string Name, Place Place) : Formula(Place);

/// <summary>Its place is that of the function's name.</summary>
internal sealed record Call(string Name, Formula[] Arguments, Place Place) : Formula(Place);

internal sealed record Negation(Formula Operand, Place Place) : Formula(Place);

/// <summary>Operators of one precedence, applied from the left. A long sum is thus wide and not deep.</summary>
internal sealed record Chain(Formula[] Operands, string[] Operators, Place Place) : Formula(Place);

internal enum StatementKind
{
    Rate,
    Expression,
    Function,
}

/// <param name="Kind">What it defines.</param>
/// <param name="Name">The state, expression or function.</param>
/// <param name="Arguments">A function's own names for its arguments.</param>
/// <param name="Body">The right-hand side.</param>
/// <param name="Place">Where the name is.</param>
internal sealed record Statement(StatementKind Kind, string Name, string[] Arguments, Formula Body, Place Place)
{
    /// <summary>The names whose values it takes from outside itself.</summary>
    public IEnumerable<Reference> References() => Body.Parts().OfType<Reference>().Where(part => !Arguments.Contains(part.Name));
}

/// <summary>How tightly operators bind, loosest first.</summary>
internal enum Precedence
{
    None,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

internal static class Operators
{
    public static Precedence PrecedenceOf(string symbol) => symbol switch
    {
        "|" => Precedence.Or,
        "&" => Precedence.And,
        "<" or "<=" or ">" or ">=" or "==" or "!=" => Precedence.Comparison,
        "+" or "-" => Precedence.Sum,
        "*" or "/" => Precedence.Product,
        "^" => Precedence.Power,
        _ => Precedence.None,
    };
}
