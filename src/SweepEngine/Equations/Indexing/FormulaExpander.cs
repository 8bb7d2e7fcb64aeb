using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>
/// Writes a formula out for one value of each index. What is constant is worked out on the way, so the zeros of a
/// matrix leave no term, and an element that does not exist is a mistake only where it is not guarded away.
/// </summary>
internal sealed partial class FormulaExpander(IndexScope scope, Problems problems)
{
    private readonly ConstantFormula constants = new();

    /// <summary>The label that each index stands for at present.</summary>
    private Dictionary<string, string> bound = [];

    /// <summary>The arguments of the function being written out.</summary>
    private string[] hidden = [];

    /// <summary>The element whose value is being written out, if any.</summary>
    private (Family Family, string[] Labels)? owner;

    /// <param name="formula">As it was written.</param>
    /// <param name="labels">The label that each bound index stands for.</param>
    /// <param name="arguments">A function's own names, which hide indices.</param>
    public Formula Expand(Formula formula, Dictionary<string, string> labels, params string[] arguments)
    {
        bound = labels;
        hidden = arguments;
        var result = Expand(formula);
        if (!HasFault(result))
        {
            return result;
        }

        foreach (var fault in result.Parts().OfType<Fault>())
        {
            if (reported.Add(fault.Place))
            {
                problems.Add(fault.Place, fault.Message);
            }
        }

        return new Literal(double.NaN, formula.Place);
    }

    /// <summary>
    /// The value given to one element of a family, in which another family's bare name means its like element.
    /// </summary>
    public Formula ExpandFor(Formula formula, Family family, string[] labels)
    {
        // In a vector any index may mean the element's position. In a matrix only the family's own indices do.
        var candidates = labels.Length == 1
            ? scope.Indices.Keys.Select(index => ((string?)index, labels[0]))
            : family.Indices.Zip(labels);
        var indices = new Dictionary<string, string>();
        foreach (var (index, label) in candidates)
        {
            if (index is not null && scope.Indices[index].PositionOf(label) > 0)
            {
                indices.TryAdd(index, label);
            }
        }

        owner = (family, labels);
        var result = Expand(formula, indices);
        owner = null;
        return result;
    }

    private static bool HasFault(Formula formula) => formula is Fault || Array.Exists(formula.Inner, HasFault);

    private static bool IsZero(Formula formula) => formula is Literal { Value: 0 };

    /// <summary>Constant folding of one operation, whose operands have been folded already.</summary>
    private Formula Folded(Formula formula) =>
        constants.OfLiterals(formula) is { } value ? new Literal(value, formula.Place) : formula;

    private Formula Expand(Formula formula) => formula switch
    {
        Reference reference => Expand(reference),
        Element element => Expand(element),
        Call call => Expand(call),
        Negation negation => Folded(new Negation(Expand(negation.Operand), negation.Place)),
        Chain chain => SameLabel(chain) ?? Simplified(new Chain(Each(chain.Operands), chain.Operators, chain.Place)),
        _ => formula,
    };

    private Formula[] Each(Formula[] formulas)
    {
        var expanded = new Formula[formulas.Length];
        for (var i = 0; i < expanded.Length; i++)
        {
            expanded[i] = Expand(formulas[i]);
        }

        return expanded;
    }

    private Formula Expand(Reference reference)
    {
        var (name, place) = reference;
        if (hidden.Contains(name))
        {
            return reference;
        }

        if (scope.Indices.TryGetValue(name, out var set))
        {
            return bound.TryGetValue(name, out var label)
                ? new Literal(set.PositionOf(label), place)
                : Unbound(reference);
        }

        if (!scope.Families.TryGetValue(name, out var family) || scope.Plain.Contains(name))
        {
            return Named(name, place);
        }

        if (owner is { Labels: var labels } && labels.Length == family.Shape.Length
            && labels.Zip(family.Shape, (label, domain) => domain.PositionOf(label)).All(position => position > 0))
        {
            return Named(family.Element(labels), place);
        }

        return new Fault(
            $"'{name}' has elements, so say which one is meant, as in {family.General}. "
                + $"To add them up, write sum({family.Indices[^1] ?? "i"}, {family.General}).",
            place);
    }

    private Formula Named(string name, Place place) =>
        scope.Constants.TryGetValue(name, out var value) ? new Literal(value, place) : new Reference(name, place);

    private Formula Expand(Call call)
    {
        var isSpecial = call.Name == Wrap || IndexScope.Reductions.Contains(call.Name);
        var isFree = isSpecial && !scope.Plain.Contains($"{call.Name}()");
        if (isFree && scope.ReducedIndex(call) is { } index)
        {
            return Reduce(call, index);
        }

        if (isFree && IndexScope.Reductions.Contains(call.Name))
        {
            var hint = call.Arguments is [Reference first, _] ? $" '{first.Name}' is not in [indices]." : "";
            var message = $"'{call.Name}' takes an index and an expression, as in {call.Name}(i, N[i]).{hint}";
            return new Fault(message, call.Place);
        }

        if (isFree && call.Name == Wrap)
        {
            return Wrapped(call, null);
        }

        var arguments = Each(call.Arguments);
        return call.Name == BuiltInFunctions.If && arguments[0] is Literal { Value: var test } && !double.IsNaN(test)
            ? arguments[test != 0 ? 1 : 2]
            : Folded(new Call(call.Name, arguments, call.Place));
    }

    private Formula Reduce(Call call, string index)
    {
        var outer = bound;
        var terms = new List<Formula>();
        bound = new Dictionary<string, string>(outer);
        foreach (var label in scope.Indices[index].Labels)
        {
            bound[index] = label;
            terms.Add(Expand(call.Arguments[1]));
        }

        bound = outer;
        terms.RemoveAll(term => call.Name == "sum" && IsZero(term));
        if (terms.Count <= 1)
        {
            return terms.FirstOrDefault() ?? new Literal(0, call.Place);
        }

        string[] Between(string symbol) => [.. Enumerable.Repeat(symbol, terms.Count - 1)];
        return call.Name switch
        {
            "sum" => Folded(new Chain([.. terms], Between("+"), call.Place)),
            "prod" => Simplified(new Chain([.. terms], Between("*"), call.Place)),
            "minimum" => Folded(new Call("min", [.. terms], call.Place)),
            _ => Folded(new Call("max", [.. terms], call.Place)),
        };
    }

    /// <summary>A zero factor decides a product or an "and", and a true operand decides an "or".</summary>
    private Formula Simplified(Chain chain) => chain.Operators[0] switch
    {
        "*" or "/" or "&" when HasZeroFactor(chain) => new Literal(0, chain.Place),
        "|" when chain.Operands.Any(one => one is Literal { Value: > 0 or < 0 }) => new Literal(1, chain.Place),
        _ => Folded(chain),
    };

    private static bool HasZeroFactor(Chain chain)
    {
        for (var at = 0; at < chain.Operands.Length; at++)
        {
            if (IsZero(chain.Operands[at]) && (at == 0 || chain.Operators[at - 1] != "/"))
            {
                return true;
            }
        }

        return false;
    }
}
