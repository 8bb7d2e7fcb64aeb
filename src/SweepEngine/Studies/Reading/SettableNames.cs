using SweepEngine.Input;

namespace SweepEngine.Studies.Reading;

/// <summary>The names that a case, a column of points or <c>--set</c> may give a value.</summary>
internal sealed class SettableNames(StudyDraft draft)
{
    private const string StartSuffix = "_init";

    public HashSet<string> States { get; } = [.. draft.Rates.Select(rate => rate.Name)];

    /// <summary>Those that are declared, and those that the equations need.</summary>
    public HashSet<string> Parameters { get; } = [.. draft.Parameters.Keys, .. draft.FreeNames()];

    public IEnumerable<string> All => Parameters.Concat(States);

    public static string WithoutSuffix(string name) =>
        name.EndsWith(StartSuffix, StringComparison.Ordinal) ? name[..^StartSuffix.Length] : name;

    /// <summary>The parameter or state that is meant. A start may be named as results name it.</summary>
    public string? Resolve(string name)
    {
        if (Parameters.Contains(name) || States.Contains(name))
        {
            return name;
        }

        var state = WithoutSuffix(name);
        return States.Contains(state) ? state : null;
    }

    /// <summary>For the headings of a table, whose letter case a spreadsheet or database may have changed.</summary>
    public string[] ResolveInAnyCase(string name)
    {
        if (Resolve(name) is { } exact)
        {
            return [exact];
        }

        var spellings = All.Concat(States.Select(state => state + StartSuffix));
        var matches = spellings.Where(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        return [.. matches.Select(known => Resolve(known)!)];
    }

    public string Refusal(string name) => draft.Statements.Exists(statement => statement.Name == name)
        ? $"'{name}' is defined by an equation, so it cannot be set. Set the parameters that it depends on."
        : $"'{name}' is not a parameter or a state of the model.{Spelling.Hint(name, All)}";
}
