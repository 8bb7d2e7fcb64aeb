using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>Reads <c>[sensitivity]</c>, once the rest of the study is known.</summary>
internal sealed class SensitivityReader(StudyDraft draft, StudyDefinition study, Problems problems)
{
    public static readonly string[] Keys = ["of", "along", "method"];

    private readonly Section section = new(draft.Table("sensitivity"), "[sensitivity]", problems, Keys);

    /// <summary>The columns of a variable that have slopes. The first is meant where none is named.</summary>
    private string[] Suffixes => study.Analysis.SlopeSuffixes(study);

    private IEnumerable<string> Variables =>
        study.Model.States.Select(state => state.Name!).Concat(study.ReportedExpressions);

    /// <summary>The plan has to know this before the rest can be read.</summary>
    public static bool AsksForSobol(StudyDraft draft) => draft.Table("sensitivity").Keyword("method")?.Value is TomlText method
        && method.Value.Trim().Equals("sobol", StringComparison.OrdinalIgnoreCase);

    public SensitivityRequest? Read()
    {
        if (draft.Table("sensitivity").Entries.Count == 0)
        {
            return null;
        }

        section.Require("of");
        var (of, bySobol) = (Listed("of"), section.Choice("method", "sobol") is not null);
        if (!section.Has("along") && !section.Has("method") && !section.HasMisspeltKey)
        {
            section.Error("of", "Say what is wanted: along = [...] for slopes, or method = \"sobol\" for indices over a sample.");
        }

        var sample = study.Plan?.Axes.OfType<SampleAxis>().FirstOrDefault();
        if (bySobol && !draft.Top.Has("sampling"))
        {
            section.Error("method", "Sobol indices need [sampling], and ranges with only their ends for it to fill.");
        }
        else if (bySobol && sample is not null
            && (double)study.Plan!.Count / sample.Count * sample.Names.Count * of.Count > Limits.SensitivityRows)
        {
            section.Error("method", $"With a set of indices at each value of the other axes, the table would have more than "
                + $"{Numbers.Grouped(Limits.SensitivityRows)} rows. Sweep fewer values, or sample those parameters too.");
        }

        return new SensitivityRequest([.. of.Select(name => name.Value)], section.Has("along") ? Slopes(of) : [], bySobol);
    }

    /// <summary>A name with elements stands for them all, and so does one of its columns, such as <c>N_eq</c>.</summary>
    private List<TomlText> Listed(string key)
    {
        IEnumerable<string> Meant(string name) => study.Model.Find(name) is not null ? [name]
            : Suffixes.Prepend("").SelectMany(suffix => study.Families.Values.Where(family => family.Name + suffix == name)
                .SelectMany(family => family.Elements).Select(element => element + suffix)).DefaultIfEmpty(name);

        if (section[key] is TomlList { Items: [] })
        {
            section.Error(key, $"The list for '{key}' is empty.");
        }

        return [.. (section[key]?.AsItems() ?? [])
            .SelectMany(item => item.AsText(key, problems) is { } text
                ? Meant(Names.Plain(text.Trim())).Select(name => new TomlText(name, item.Place))
                : [])
            .DistinctBy(name => name.Value)];
    }

    private List<SlopeRequest> Slopes(List<TomlText> of)
    {
        if (Suffixes.Length == 0)
        {
            section.Error("along",
                $"The {study.Analysis.Name} analysis has no slopes. Sweep the parameter, or use method = \"sobol\".");
            return [];
        }

        var parameters = study.Model.Parameters.Select(one => one.Name!).Where(name => name != ValueFormulas.CaseNumber).ToList();
        var along = Listed("along").Select(name => name.AsName("along", "a parameter", parameters, problems))
            .OfType<string>().ToList();
        if ((long)of.Count * along.Count > Limits.Slopes)
        {
            section.Error("along", $"This asks for {Numbers.Grouped((double)of.Count * along.Count)} slopes at every point, "
                + $"and the limit is {Numbers.Grouped(Limits.Slopes)}.");
            return [];
        }

        var known = Variables.SelectMany(variable => Suffixes.Select(suffix => (Variable: variable, Suffix: suffix))).ToList();
        var columns = new List<(string Variable, string Suffix)>();
        foreach (var (name, place) in of)
        {
            if (known.FindIndex(one => one.Variable == name || one.Variable + one.Suffix == name) is >= 0 and var found)
            {
                columns.Add(known[found]);
                continue;
            }

            var unobserved = study.Model.Expressions.Keys
                .FirstOrDefault(one => name == one || Suffixes.Any(end => name == one + end));
            problems.Add(place, unobserved is not null
                ? $"The results have no '{name}'. Add '{unobserved}' to 'observe'."
                : $"'{name}' has no exact slope: only the columns that end in {string.Join(" or ", Suffixes)} do."
                    + Spelling.Hint(name, known.Select(one => one.Variable + one.Suffix)));
        }

        return
        [
            .. from column in columns.Distinct()
               let shares = column.Suffix != Suffixes[0] && columns.Contains((column.Variable, Suffixes[0]))
               from parameter in along
               select new SlopeRequest(
                   column.Variable, column.Suffix, parameter, column.Variable + (shares ? column.Suffix : "")),
        ];
    }
}
