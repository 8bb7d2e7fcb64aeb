using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>Which element a subscript means.</summary>
internal sealed partial class FormulaExpander
{
    private const string Wrap = "wrap";

    /// <summary>A mistake is told for the first element that has it.</summary>
    private readonly HashSet<Place> reported = [];

    /// <summary>The label that a subscript on the left of a statement stands for, or null after a mistake.</summary>
    public string? FixedLabel(Formula subscript, Family family, int at)
    {
        bound = [];
        hidden = [];
        var (label, fault) = Label(subscript, family, at);
        if (fault is not null)
        {
            var usesIndex = subscript.Parts().OfType<Reference>().Any(part => scope.Indices.ContainsKey(part.Name));
            problems.Add(fault.Place, usesIndex
                ? "On the left, a subscript is an index by itself, or one element. "
                    + "Shift the indices on the right instead."
                : fault.Message);
        }

        return fault is null ? label : null;
    }

    private static Fault Unbound(Reference index) => new(
        $"The index '{index.Name}' is unbound: it is neither on the left nor summed over. "
            + $"Put it on the left, or write sum({index.Name}, ...) around its term.",
        index.Place);

    private Formula Expand(Element element)
    {
        var family = scope.Families[element.Name];
        var labels = new string[element.Subscripts.Length];
        for (var at = 0; at < labels.Length; at++)
        {
            (labels[at], var fault) = Label(element.Subscripts[at], family, at);
            if (fault is not null)
            {
                return fault;
            }
        }

        var name = family.Element(labels);
        if (element.Arguments is not { } arguments)
        {
            return Named(name, element.Place);
        }

        return scope.Constants.ContainsKey(name)
            ? new Fault("Multiplication needs a '*' after this.", element.Place)
            : new Call(name, Each(arguments), element.Place);
    }

    private (string Label, Fault? Fault) Label(Formula subscript, Family family, int at)
    {
        var domain = family.Shape[at];
        if (subscript is Reference { Name: var name } plain && !hidden.Contains(name))
        {
            var isIndex = scope.Indices.ContainsKey(name);
            if (isIndex && bound.TryGetValue(name, out var current))
            {
                return Checked(current, subscript, family, at);
            }

            if (!isIndex && !scope.Constants.ContainsKey(name))
            {
                return domain.PositionOf(name) > 0 ? (name, null) : ("", NoIndex(plain, domain));
            }
        }

        var value = subscript is Call { Name: Wrap } wrap ? Wrapped(wrap, domain) : Expand(subscript);
        if (value is not Literal { Value: var number } || !double.IsInteger(number) || Math.Abs(number) > int.MaxValue)
        {
            return ("", value.Parts().OfType<Fault>().FirstOrDefault() ?? new Fault(
                "A subscript must be a whole number that indices and fixed arrays decide. "
                    + "To multiply, write '*' before the '['.",
                subscript.Place));
        }

        // A shifted index moves along its own set, and a bare number along that of the name.
        var counted = SetIn(subscript) ?? domain;
        var isInRange = number >= 1 && number <= counted.Count;
        var label = isInRange ? counted.Labels[(int)number - 1] : IndexSet.Label((long)number);
        return Checked(label, subscript, family, at);
    }

    private (string Label, Fault? Fault) Checked(string label, Formula subscript, Family family, int at)
    {
        if (family.Shape[at].PositionOf(label) > 0)
        {
            return (label, null);
        }

        var involved = subscript.Parts().OfType<Reference>().Select(part => part.Name)
            .Distinct().Where(bound.ContainsKey).ToList();
        var values = involved.Select(index => $"{index} = {bound[index]}");
        var when = involved.Count == 0 ? "" : $" when {string.Join(", ", values)}";
        var remedy = involved.Count == 0 || subscript is Reference
            ? ""
            : " On a ring, put wrap(...) around it. "
                + "At an end, give that element a statement of its own, or guard it with if().";
        return (label, new Fault(
            $"The subscript {EquationPrinter.Print(subscript)} is out of range{when}: "
                + $"that of '{family.Name}' runs over {family.Shape[at]}.{remedy}",
            subscript.Place));
    }

    private Fault NoIndex(Reference name, IndexSet domain) => new(
        name.Name == "t"
            ? "Time is not an index. In a map, write N or N(t) for the present state."
            : $"'{name.Name}' is not an index or an element's name. Declare it in [indices]."
                + Spelling.Hint(name.Name, scope.Indices.Keys.Concat(domain.IsNamed ? domain.Labels : [])),
        name.Place);

    /// <summary>Periodic boundaries: the position modulo the size of its set, counted from 1.</summary>
    private Formula Wrapped(Call call, IndexSet? domain)
    {
        var inner = call.Arguments is [var only] ? Expand(only) : null;
        if (inner is Literal { Value: var number } && (SetIn(call) ?? domain) is { Count: var count })
        {
            return new Literal(number - count * Math.Floor((number - 1) / count), call.Place);
        }

        return inner?.Parts().OfType<Fault>().FirstOrDefault()
            ?? new Fault("'wrap' takes a shifted index, as in N[wrap(i + 1)].", call.Place);
    }

    /// <summary>
    /// The set of the first index that a subscript does arithmetic with. One that looks up an array has none.
    /// </summary>
    private IndexSet? SetIn(Formula formula) => formula switch
    {
        Reference reference => hidden.Contains(reference.Name) ? null : scope.Indices.GetValueOrDefault(reference.Name),
        Element => null,
        Call call when scope.ReducedIndex(call) is not null => null,
        _ => formula.Inner.Select(SetIn).FirstOrDefault(set => set is not null),
    };

    /// <summary>
    /// Named indices are equal where their labels are, whatever their positions, as in <c>i == algae</c>.
    /// </summary>
    private Literal? SameLabel(Chain chain) =>
        chain is { Operators: ["==" or "!="], Operands: [Reference left, Reference right] }
            ? SameLabel(chain, left, right)
            : null;

    private Literal? SameLabel(Chain chain, Reference left, Reference right)
    {
        bool IsNamedIndex(Reference one) => bound.ContainsKey(one.Name) && SetIn(one) is { IsNamed: true };
        bool IsLabel(Reference one) => scope.Indices.Values.Any(set => set.PositionOf(one.Name) > 0);
        string? LabelOf(Reference one, Reference other) =>
            IsNamedIndex(one) ? bound[one.Name]
            : IsNamedIndex(other) && IsLabel(one) ? one.Name
            : null;
        if (LabelOf(left, right) is not { } first || LabelOf(right, left) is not { } second)
        {
            return null;
        }

        var holds = chain.Operators[0] == "==" ? first == second : first != second;
        return new Literal(holds ? 1 : 0, chain.Place);
    }
}
