using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>Finds tests of equality that a flow meets only for an instant, and that therefore do nothing.</summary>
internal static class InstantTests
{
    /// <summary>A floor holds its value, and a state may stay at 0, so tests of those are left alone.</summary>
    public static bool AnyIn(Sym[] roots, Model model) => !model.IsMap && Graph.Order(roots).Exists(node =>
    {
        if (node is not { Op: Op.Equal, Operands: [var a, var b] } || a == b)
        {
            return false;
        }

        var slopes = Derivative.Jacobian([a - b], [model.Time, .. model.States])[0];
        var hasRate = model.Rates.Select((rate, i) => !rate.IsZero && !slopes[i + 1].IsZero).Contains(true);
        return !slopes[0].IsZero || (hasRate && !a.IsZero && !b.IsZero);
    });

    public static void Warn(StudyDraft draft, Model model, Problems problems)
    {
        var written = draft.Statements.SelectMany(statement => statement.Body.Parts().OfType<Chain>()
            .Where(chain => chain.Operators.Any(symbol => symbol is "==" or "!=")).Select(test => (statement, test)));
        foreach (var (statement, test) in written)
        {
            var value = statement.Kind == StatementKind.Rate
                ? model.Rates.Where((_, i) => model.States[i].Name == statement.Name).ToArray()
                : model.Find(statement.Name) is { } expression ? [expression] : model.Rates;
            if (AnyIn(value, model) && Graph.Order(model.Rates).Intersect(value).Any())
            {
                problems.Warn(test.Place, "These two sides are equal only for an instant, which changes nothing in a flow. "
                    + "For a sudden change, use an [[event]] with 'every', 'times' or 'when'.");
                return;
            }
        }
    }
}
