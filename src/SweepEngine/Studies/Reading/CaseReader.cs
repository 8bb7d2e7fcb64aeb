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
        this.cases = cases;
        this.problems = problems;
        for (var index = 0; index < cases.Entries.Count; index++)
        {
            var one = cases.Entries[index];
            foreach (var setting in one.Value.AsTable(one.Key, problems)?.Entries ?? [])
            {
                if (names.Resolve(setting.Key) is { } name)
                {
                    var byCase = ValuesOf(name, setting.Place);
                    byCase[index] = setting.Value.AsNumber(setting.Key, problems) ?? double.NaN;
                }
                else if (setting.Value is TomlTable && char.IsAsciiDigit(setting.Key.FirstOrDefault()))
                {
                    // TOML reads the case K=0.5 as a table "5" inside the case "K=0".
                    problems.Add(setting.Place, $"A name with a dot in it needs quotes: \"{one.Key}.{setting.Key}\".");
                }
                else
                {
                    problems.Add(setting.Place, names.Refusal(setting.Key));
                }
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
        bool HasDefault(string name) => (parameters.Named(name) ?? initial.Named(name)) is not null;
        foreach (var name in Names.Where(name => !AllSet(name) && !HasDefault(name)))
        {
            var silent = cases.Entries[Array.IndexOf(values[name], null)];
            problems.Add(silent.Place, $"The case '{silent.Key}' gives '{name}' no value. "
                + "Set it in every case, or give it a value outside [cases].");
        }

        if (cases.Entries.Count == 0)
        {
            return null;
        }

        double[] Filled(string name) =>
            Array.ConvertAll(values[name], value => value ?? defaults.GetValueOrDefault(name, double.NaN));
        return new CaseAxis([.. cases.Keys], [.. Names], [.. Names.Select(Filled)])
        {
            Sets = (one, name) => values.GetValueOrDefault(name)?[one] is not null,
        };
    }

    /// <summary>Throws if so many names in so many cases would pass the limit.</summary>
    public static void CheckSize(int names, int caseCount, Place place, Problems problems)
    {
        if ((long)names * caseCount > Limits.CaseValues)
        {
            throw problems.Fatal(place,
                $"The cases hold more than {Numbers.Grouped(Limits.CaseValues)} values. Use a 'points' table.");
        }
    }

    private double?[] ValuesOf(string name, Place place)
    {
        if (places.TryAdd(name, place))
        {
            CheckSize(places.Count, cases.Entries.Count, cases.Place, problems);
            values[name] = new double?[cases.Entries.Count];
        }

        return values[name];
    }
}
