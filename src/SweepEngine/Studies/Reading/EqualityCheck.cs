using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>Finds tests of equality that a flow meets only for an instant, and that therefore do nothing.</summary>
internal static class EqualityCheck
{
    /// <summary>Whether any test within these formulas is such a one.</summary>
    public static bool HoldsOnlyForAnInstant(Sym[] roots, Model model) =>
        !model.IsMap && Graph.Order(roots).Exists(node => IsFleeting(node, model));

    /// <summary>Warns of the first one in the equations that the rates depend on.</summary>
    public static void Warn(StudyDraft draft, Model model, Problems problems)
    {
        if (!Array.Exists([.. model.RateNodes().Nodes], node => IsFleeting(node, model)))
        {
            return;
        }

        foreach (var statement in draft.Statements)
        {
            var test = statement.Body.Parts().OfType<Chain>()
                .FirstOrDefault(chain => chain.Operators.Any(symbol => symbol is "==" or "!="));
            if (test is null)
            {
                continue;
            }

            var value = Compiled(statement, model);
            if (HoldsOnlyForAnInstant(value, model) && Graph.Order(model.Rates).Intersect(value).Any())
            {
                problems.Warn(test.Place,
                    "These two sides are equal only for an instant, which changes nothing in a flow. "
                    + "For a sudden change, use an [[event]] with 'every', 'times' or 'when'.");
                return;
            }
        }
    }

    /// <summary>
    /// An equality is fleeting if the difference of its sides moves with time or with a state that changes. A floor
    /// has no slope, so it passes. So does a comparison with 0, since a state may stay there.
    /// </summary>
    private static bool IsFleeting(Sym node, Model model)
    {
        if (node is not { Op: Op.Equal, Operands: [var a, var b] } || a == b)
        {
            return false;
        }

        return Moves(a, b, model);
    }

    private static bool Moves(Sym a, Sym b, Model model)
    {
        bool MovesWith(Sym variable) => !Derivative.Of([a - b], variable)[0].IsZero;
        bool Changes(Sym variable) => Array.IndexOf(model.States, variable) is >= 0 and var i && !model.Rates[i].IsZero;
        var variables = Graph.Order([a, b]).FindAll(part => part.Op == Op.Variable);
        var movesWithTime = variables.Contains(model.Time) && MovesWith(model.Time);
        return movesWithTime || (!a.IsZero && !b.IsZero && variables.Where(Changes).Any(MovesWith));
    }

    /// <summary>
    /// The graphs that a statement went into. A function has none of its own, so all rates stand for it.
    /// </summary>
    private static Sym[] Compiled(Statement statement, Model model)
    {
        if (statement.Kind == StatementKind.Rate)
        {
            return [.. model.Rates.Where((_, i) => model.States[i].Name == statement.Name)];
        }

        return model.Find(statement.Name) is { } expression ? [expression] : model.Rates;
    }
}
