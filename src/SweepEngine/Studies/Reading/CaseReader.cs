using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>Reads <c>[cases]</c>.</summary>
internal sealed class CaseReader
{
    private readonly TomlTable cases;
    private readonly Problems problems;

    /// <summary>By the name that is set, and then by case. Null where a case is silent.</summary>
    private readonly OrderedDictionary<string, double?[]> values = [];
    private readonly Dictionary<string, Place> places = [];

    public CaseReader(TomlTable cases, SettableNames names, Problems problems)
    {
        (this.cases, this.problems) = (cases, problems);
        for (var index = 0; index < cases.Entries.Count; index++)
        {
            var one = cases.Entries[index];
            foreach (var setting in one.Value.AsTable(one.Key, problems)?.Entries ?? [])
            {
                if (names.Resolve(setting.Key) is not { } name)
                {
                    problems.Add(setting.Place, setting.Value is TomlTable && char.IsAsciiDigit(setting.Key.FirstOrDefault())
                        ? $"A name with a dot in it needs quotes: \"{one.Key}.{setting.Key}\"."
                        : names.Refusal(setting.Key));
                    continue;
                }

                if (places.TryAdd(name, setting.Place))
                {
                    values[name] = (long)places.Count * cases.Entries.Count <= Limits.CaseValues
                        ? new double?[cases.Entries.Count]
                        : throw problems.Fatal(cases.Place,
                            $"The cases hold more than {Numbers.Grouped(Limits.CaseValues)} values. Use a 'points' table.");
                }

                values[name][index] = setting.Value.AsNumber(setting.Key, problems) ?? double.NaN;
            }
        }
    }

    /// <summary>Everything that any case sets.</summary>
    public IReadOnlyList<string> Names => values.Keys;

    public Place PlaceOf(string name) => places[name];

    public bool AllSet(string name) => values.TryGetValue(name, out var byCase) && !byCase.Contains(null);

    /// <summary>
    /// Null without cases. <paramref name="defaults"/> holds the study's own values, for the cases that are silent.
    /// </summary>
    public CaseAxis? Axis(IReadOnlyDictionary<string, double> defaults, TomlTable parameters, TomlTable initial)
    {
        foreach (var name in Names.Where(name => !AllSet(name) && (parameters.Named(name) ?? initial.Named(name)) is null))
        {
            var silent = cases.Entries[Array.IndexOf(values[name], null)];
            problems.Add(silent.Place,
                $"The case '{silent.Key}' gives '{name}' no value. Set it in every case, or give it a value outside [cases].");
        }

        return cases.Entries.Count == 0 ? null : new CaseAxis(
            [.. cases.Keys],
            [.. Names],
            [.. Names.Select(
                name => Array.ConvertAll(values[name], value => value ?? defaults.GetValueOrDefault(name, double.NaN)))])
        {
            Sets = (one, name) => values.GetValueOrDefault(name)?[one] is not null,
        };
    }
}
