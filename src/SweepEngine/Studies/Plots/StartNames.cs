using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Plots;

/// <summary>
/// Lets a <c>[[plot]]</c> name a swept start as its column does, <c>u_init</c>, wherever it names an axis.
/// </summary>
internal static class StartNames
{
    private const string Suffix = "_init";

    public static TomlTable AsAxes(TomlTable plot, StudyDefinition study)
    {
        bool IsStart(string name) =>
            study.Model.States.Any(state => state.Name + Suffix == name) && study.Model.Find(name) is null;
        string Axis(string name) => IsStart(name) ? name[..^Suffix.Length] : name;
        TomlValue Renamed(TomlValue value) => value switch
        {
            TomlText text => text with { Value = Axis(text.Value) },
            TomlList list => new TomlList(list.Items.ConvertAll(Renamed), list.Place),
            TomlTable table => table.Copy(entry => entry with { Key = Axis(entry.Key) }),
            _ => value,
        };

        // The axes of a phase plane are the states themselves, and not their starts.
        var isPhase = plot.Keyword("kind")?.Value is TomlText kind
            && kind.Value.Equals("phase", StringComparison.OrdinalIgnoreCase);
        string[] keys = isPhase ? ["overlay", "at"] : ["overlay", "at", "x", "y", "log", "limits"];
        bool NamesAxes(TomlEntry entry) => keys.Contains(entry.Key, StringComparer.OrdinalIgnoreCase);
        return plot.Copy(entry => NamesAxes(entry) ? entry with { Value = Renamed(entry.Value) } : entry);
    }
}
