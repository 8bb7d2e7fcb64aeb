using SweepEngine.Equations;
using SweepEngine.Studies.Reading;

namespace SweepEngine.Explorer.Models;

/// <summary>The names that a study's equations and formulas define and use, before anything is checked.</summary>
internal sealed class ModelNames
{
    private readonly HashSet<string> states;
    private readonly HashSet<string> defined;
    private readonly HashSet<string> indexed;
    private readonly HashSet<string> used;

    public ModelNames(StudyDraft draft)
    {
        states = [.. draft.Rates.Select(rate => rate.Name)];
        defined = [.. draft.Statements.Select(statement => statement.Name)];
        var parts = draft.Statements.Select(statement => statement.Body)
            .Concat(draft.Statements.SelectMany(statement => statement.Subscripts))
            .Concat(draft.Formulas())
            .SelectMany(formula => formula.Parts())
            .ToList();
        indexed =
        [
            .. draft.Statements.Where(statement => statement.Subscripts.Length > 0).Select(statement => statement.Name),
            .. parts.OfType<Element>().Select(element => element.Name),
        ];
        HasIndices = indexed.Count > 0;
        used = [.. draft.FreeNames(), .. indexed, .. parts.OfType<Call>().Select(call => call.Name)];
        indexed.UnionWith(draft.Table("arrays").Keys);
    }

    public bool HasStates => states.Count > 0;

    public bool HasIndices { get; }

    public bool IsState(string name) => Has(states, name);

    public bool IsDefined(string name) => Has(defined, name);

    /// <summary>Whether it is used, and no equation says what it is.</summary>
    public bool IsParameter(string name) => Has(used, name) && !IsDefined(name);

    /// <summary>The names that this could be an element of: N and N_1 for N_1_2.</summary>
    public static IEnumerable<string> Stems(string name) =>
        Enumerable.Range(1, Math.Max(0, name.Length - 1)).Where(at => name[at] == '_').Select(at => name[..at]);

    /// <summary>An element of an indexed variable, such as N_1, goes with the variable.</summary>
    private bool Has(HashSet<string> names, string name) =>
        names.Contains(name) || Stems(name).Any(stem => indexed.Contains(stem) && names.Contains(stem));
}
