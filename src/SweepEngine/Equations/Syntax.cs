using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>A formula as it was written.</summary>
internal abstract record Formula(Place Place)
{
    /// <summary>How many levels it has.</summary>
    public virtual int Depth => 1;

    /// <summary>The formulas directly inside it.</summary>
    public virtual Formula[] Inner => [];

    /// <summary>The same call or operation on changed parts.</summary>
    public Formula With(Converter<Formula, Formula> change) => this switch
    {
        Call call => new Call(call.Name, Array.ConvertAll(call.Arguments, change), Place),
        Chain chain => new Chain(Array.ConvertAll(chain.Operands, change), chain.Operators, Place),
        Negation negation => new Negation(change(negation.Operand), Place),
        _ => this,
    };

    /// <summary>This formula and all those inside it.</summary>
    public List<Formula> Parts()
    {
        List<Formula> parts = [this];
        for (var i = 0; i < parts.Count; i++)
        {
            parts.AddRange(parts[i].Inner);
        }

        return parts;
    }

    /// <summary>Shows this formula and all those inside it to a visitor, without making a list of them.</summary>
    public void Visit(Action<Formula> visit)
    {
        visit(this);
        foreach (var part in Inner)
        {
            part.Visit(visit);
        }
    }

    /// <summary>The depth of a formula that is made of these parts.</summary>
    protected static int Above(Formula[] parts)
    {
        var deepest = 0;
        foreach (var part in parts)
        {
            deepest = Math.Max(deepest, part.Depth);
        }

        return deepest + 1;
    }
}

internal sealed record Literal(double Value, Place Place) : Formula(Place);

internal sealed record Reference(string Name, Place Place) : Formula(Place);

/// <summary>Its place is that of the function's name.</summary>
internal sealed record Call(string Name, Formula[] Arguments, Place Place) : Formula(Place)
{
    public override int Depth { get; } = Above(Arguments);

    public override Formula[] Inner => Arguments;
}

/// <summary>A name with subscripts, such as <c>A[i, j]</c>, and its arguments if it is called.</summary>
internal sealed record Element(string Name, Formula[] Subscripts, Formula[]? Arguments, Place Place) : Formula(Place)
{
    public override int Depth => Above(Inner);

    public override Formula[] Inner { get; } = [.. Subscripts, .. Arguments ?? []];
}

/// <summary>A part that could not be written out. It is a mistake unless a zero or a test removes it.</summary>
internal sealed record Fault(string Message, Place Place) : Formula(Place);

internal sealed record Negation(Formula Operand, Place Place) : Formula(Place)
{
    public override int Depth { get; } = 1 + Operand.Depth;

    public override Formula[] Inner => [Operand];
}

/// <summary>Operators of one precedence, applied from the left. A long sum is thus wide and not deep.</summary>
internal sealed record Chain(Formula[] Operands, string[] Operators, Place Place) : Formula(Place)
{
    public override int Depth { get; } = Above(Operands);

    public override Formula[] Inner => Operands;
}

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
    /// <summary>True for a rate that is written <c>N(t+1) = ...</c>, whose body is the next state.</summary>
    public bool IsNextState { get; init; }

    /// <summary>Those on its left, until its elements are written out.</summary>
    public Formula[] Subscripts { get; init; } = [];

    /// <summary>True for an expression that the study gives as the value of a parameter.</summary>
    public bool IsParameter { get; init; }

    /// <summary>
    /// Whether such a parameter also stays a variable, which is added to its formula. That is how a slope is taken
    /// along it, and how a case gives it a number instead.
    /// </summary>
    public bool AddsVariable { get; init; }

    /// <summary>Its name, where it is defined.</summary>
    public Reference Declaration => new(Name, Place);

    /// <summary>A statement that defines its name as NaN until its right-hand side is read.</summary>
    public static Statement Unread(StatementKind kind, string name, string[] arguments, Place place) =>
        new(kind, name, arguments, new Literal(double.NaN, place), place);

    /// <summary>What a part of its body takes from outside it: a value, or nothing.</summary>
    public string? ValueUsedBy(Formula part) =>
        part is Reference { Name: var name } && Array.IndexOf(Arguments, name) < 0 ? name : null;

    /// <summary>The names whose values it takes from outside itself.</summary>
    public IEnumerable<Reference> References() =>
        Body.Parts().OfType<Reference>().Where(part => !Arguments.Contains(part.Name));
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
