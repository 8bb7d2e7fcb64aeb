using System.Collections;
using System.Globalization;
using SweepEngine.Studies;
using Tomlyn;
using Tomlyn.Model;

namespace SweepEngine.Storage;

/// <summary>
/// Compares resolved studies by what decides their tables. Labels, pictures, comments and spacing do not.
/// </summary>
internal static class StudyDifference
{
    private const int LongestShown = 90;

    /// <summary>The last two different texts that proved to be the same study.</summary>
    [ThreadStatic]
    private static (string?, string?) lastSame;

    /// <summary>
    /// A line for each setting that differs, worded for the user. Empty if the results would be the same.
    /// </summary>
    public static IReadOnlyList<string> Between(string stored, string given) =>
        stored == given ? [] : Compare(stored, given);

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
        var there = Settings(stored);
        var here = Settings(given);
        var differences = there.Keys.Union(here.Keys)
            .Where(key => there.GetValueOrDefault(key) != here.GetValueOrDefault(key))
            .Select(key => $"{key}: {Shown(there, key)} in the folder, {Shown(here, key)} now")
            .ToList();

        // The order of the axes numbers the points, so it matters even where the values agree.
        if (differences.Count == 0 && !Axes(there).SequenceEqual(Axes(here)))
        {
            differences.Add($"the order of the axes: {string.Join(", ", Axes(there))} in the folder, "
                + $"{string.Join(", ", Axes(here))} now");
        }

        return differences;
    }

    private static IEnumerable<string> Axes(OrderedDictionary<string, string> settings)
    {
        var tables = StudyFormat.NamesOf(key => key.MakesAxes);
        return settings
            .Where(setting => tables.Contains(setting.Key.Split('.')[0]) && setting.Value[0] is '{' or '[')
            .Select(setting => setting.Key);
    }

    private static OrderedDictionary<string, string> Settings(string text)
    {
        var settings = new OrderedDictionary<string, string>();
        var study = TomlSerializer.Deserialize<TomlTable>(text)!;
        var presentation = StudyFormat.NamesOf(key => key.IsPresentation);
        foreach (var (key, value) in study.Where(entry => !presentation.Contains(entry.Key)))
        {
            if (value is TomlTable section)
            {
                foreach (var entry in section)
                {
                    settings[$"{key}.{entry.Key}"] = Text(entry.Value);
                }
            }
            else if (key == "equations")
            {
                var lines = $"{value}".Split('\n').Select(WithoutCommentAndSpaces).Where(line => line.Length > 0);
                foreach (var (index, line) in lines.Index())
                {
                    settings[$"equation {index + 1}"] = line;
                }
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

    private static string WithoutCommentAndSpaces(string line) =>
        string.Concat(line.Split('#')[0].Where(character => !char.IsWhiteSpace(character)));

    private static string Text(object? value) => value switch
    {
        string text => $"\"{text}\"",
        TomlTable table => $"{{ {string.Join(", ", table.Select(entry => $"{entry.Key} = {Text(entry.Value)}"))} }}",
        IEnumerable list => $"[{string.Join(", ", list.Cast<object>().Select(Text))}]",
        _ => string.Create(CultureInfo.InvariantCulture, $"{value}"),
    };

    private static string Shown(OrderedDictionary<string, string> settings, string key)
    {
        const string Ellipsis = "...";
        var text = settings.GetValueOrDefault(key, "not set");
        return text.Length > LongestShown ? text[..(LongestShown - Ellipsis.Length)] + Ellipsis : text;
    }
}
