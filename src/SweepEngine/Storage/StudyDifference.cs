using System.Collections;
using System.Globalization;
using Tomlyn;
using Tomlyn.Model;

namespace SweepEngine.Storage;

/// <summary>Compares resolved studies by what decides their tables. Labels, pictures, comments and spacing do not.</summary>
internal static class StudyDifference
{
    private static readonly string[] Presentation = ["labels", "plot"];

    [ThreadStatic]
    private static (string?, string?) lastSame;

    /// <summary>A line for each setting that differs, worded for the user. Empty if the results would be the same.</summary>
    public static IReadOnlyList<string> Between(string stored, string given) => stored == given ? [] : Compare(stored, given);

    /// <summary>The first may be any text, since it comes from a file that may be damaged.</summary>
    public static bool AreSame(string found, string given)
    {
        // Once labels have been edited, every part asks the same question.
        if (found == given || lastSame == (found, given))
        {
            return true;
        }

        try
        {
            var same = Compare(found, given) is [];
            lastSame = same ? (found, given) : default;
            return same;
        }
        catch (TomlException)
        {
            return false;
        }
    }

    private static List<string> Compare(string stored, string given)
    {
        var (there, here) = (Settings(stored), Settings(given));
        var differences = there.Keys.Union(here.Keys)
            .Where(key => there.GetValueOrDefault(key) != here.GetValueOrDefault(key))
            .Select(key => $"{key}: {Shown(there, key)} in the folder, {Shown(here, key)} now")
            .ToList();

        // The order of the axes numbers the points, so it matters even where the values agree.
        return differences.Count == 0 && !Axes(there).SequenceEqual(Axes(here))
            ? [$"the order of the axes: {string.Join(", ", Axes(there))} in the folder, {string.Join(", ", Axes(here))} now"]
            : differences;
    }

    private static IEnumerable<string> Axes(OrderedDictionary<string, string> settings) => settings
        .Where(setting => setting.Key.Split('.')[0] is "parameters" or "initial" or "cases" or "arrays"
            && setting.Value[0] is '{' or '[')
        .Select(setting => setting.Key);

    private static OrderedDictionary<string, string> Settings(string text)
    {
        var settings = new OrderedDictionary<string, string>();
        var study = TomlSerializer.Deserialize<TomlTable>(text)!;
        foreach (var (key, value) in study.Where(entry => !Presentation.Contains(entry.Key)))
        {
            if (value is TomlTable section)
            {
                section.ToList().ForEach(entry => settings[$"{key}.{entry.Key}"] = Text(entry.Value));
            }
            else if (key == "equations")
            {
                var lines = $"{value}".Split('\n').Select(
                    line => string.Concat(line.Split('#')[0].Where(c => !char.IsWhiteSpace(c))));
                lines.Where(line => line.Length > 0).Index().ToList()
                    .ForEach(line => settings[$"equation {line.Index + 1}"] = line.Item);
            }
            else
            {
                settings[key] = Text(value);
            }
        }

        // A table of points is known by its checksum, wherever it lies.
        settings.Remove("points.file");
        return settings;
    }

    private static string Text(object? value) => value switch
    {
        string text => $"\"{text}\"",
        TomlTable table => $"{{ {string.Join(", ", table.Select(entry => $"{entry.Key} = {Text(entry.Value)}"))} }}",
        IEnumerable list => $"[{string.Join(", ", list.Cast<object>().Select(Text))}]",
        _ => string.Create(CultureInfo.InvariantCulture, $"{value}"),
    };

    private static string Shown(OrderedDictionary<string, string> settings, string key) =>
        settings.GetValueOrDefault(key, "not set") is { Length: > 90 } text
            ? text[..87] + "..."
            : settings.GetValueOrDefault(key, "not set");
}
