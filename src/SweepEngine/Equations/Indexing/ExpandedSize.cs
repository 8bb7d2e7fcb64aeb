using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>Counts what writing out the indices would give, from their sizes alone.</summary>
internal static class ExpandedSize
{
    /// <summary>Refuses equations that are too large to be written out.</summary>
    /// <param name="statements">As they were written.</param>
    /// <param name="indices">Those of <c>[indices]</c>.</param>
    /// <param name="refuseStates">Says why the study cannot have so many states, or gives null if it can.</param>
    /// <param name="problems">Where the refusal goes.</param>
    public static void Check(
        IReadOnlyList<Statement> statements,
        OrderedDictionary<string, IndexSet> indices,
        Func<double, string?> refuseStates,
        Problems problems)
    {
        var parts = 0.0;
        var elements = 0.0;
        var states = 0.0;

        // A statement for some elements may only replace another, so each name counts as its widest.
        var widest = new Dictionary<string, double>();
        foreach (var statement in statements)
        {
            var count = IndicesOf(statement, indices).Aggregate(1.0, (product, one) => product * indices[one].Count);
            parts += count * Parts(statement.Body, indices);
            elements += count;
            if (statement.Kind == StatementKind.Rate && count > widest.GetValueOrDefault(statement.Name))
            {
                states += count - widest.GetValueOrDefault(statement.Name);
                widest[statement.Name] = count;
                if (refuseStates(states) is { } reason)
                {
                    var defines = states == count ? "defines" : "brings the model to";
                    throw problems.Fatal(statement.Place, $"This {defines} {Numbers.Grouped(states)} states. {reason}");
                }
            }

            if (parts > Limits.IndexedParts || elements > Limits.Elements)
            {
                var excess = parts > Limits.IndexedParts
                    ? $"{Numbers.Grouped(parts)} parts, and the limit is {Numbers.Grouped(Limits.IndexedParts)}"
                    : $"{Numbers.Grouped(elements)} statements, and the limit is {Numbers.Grouped(Limits.Elements)}";
                throw problems.Fatal(statement.Place,
                    $"With every index written out, the equations up to here would have {excess}. "
                    + "Use fewer elements, give an inner sum a name of its own, "
                    + "or name a cell's neighbours, as in N[i + 1], in place of a sum over all cells.");
            }
        }
    }

    /// <summary>Those on its left.</summary>
    public static string[] IndicesOf(Statement statement, OrderedDictionary<string, IndexSet> indices)
    {
        var names = statement.Subscripts.OfType<Reference>().Select(index => index.Name);
        return [.. names.Where(indices.ContainsKey).Distinct()];
    }

    /// <summary>How many parts writing a formula out takes, before any zero is dropped.</summary>
    public static double Parts(Formula formula, OrderedDictionary<string, IndexSet> indices) =>
        formula is Call call && IndexScope.ReducedIndex(call, indices) is { } index
            ? 1 + indices[index].Count * Parts(call.Arguments[1], indices)
            : 1 + formula.Inner.Sum(inner => Parts(inner, indices));
}
