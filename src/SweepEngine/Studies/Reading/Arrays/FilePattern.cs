using System.Text.RegularExpressions;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>One file of an ensemble.</summary>
/// <param name="Path">As the study could have written it, at the place of the pattern.</param>
/// <param name="Name">What the results call it.</param>
internal sealed record NamedFile(TomlText Path, string Name);

/// <summary>Finds the files that <c>files</c> stands for: a pattern, a folder, or a list of paths.</summary>
internal static partial class FilePattern
{
    /// <summary>Numbers in names are padded to this length, so that web2 comes before web10.</summary>
    private const int MostDigits = 20;

    public static NamedFile[] Find(TomlValue written)
    {
        var files = written switch
        {
            TomlText pattern => Matching(pattern),
            TomlList { Items: [_, ..] items } when items.TrueForAll(item => item is TomlText) =>
                Listed([.. items.Cast<TomlText>()]),
            _ => throw written.Place.Error("'files' must be a pattern such as \"webs/*.csv\", or a list of paths."),
        };
        return files.Length <= Limits.EnsembleFiles ? files : throw TooMany(written.Place);
    }

    /// <summary>The last number in a name, without its leading zeros. Null if it has none.</summary>
    public static string? LastNumber(string name) => Digits().Matches(name).LastOrDefault()?.Value.TrimStart('0');

    private static InputException TooMany(Place place) =>
        place.Error($"An ensemble may have at most {Numbers.Grouped(Limits.EnsembleFiles)} files. Run it in parts.");

    private static string Stem(string path) => Path.GetFileNameWithoutExtension(path.Trim().Replace('\\', '/'));

    /// <summary>Files of one name in several folders are told apart by their paths.</summary>
    private static NamedFile[] Listed(TomlText[] paths)
    {
        var areDistinct = paths.DistinctBy(path => Stem(path.Value)).Count() == paths.Length;
        string NameOf(string path) => areDistinct ? Stem(path) : Path.ChangeExtension(path.Replace('\\', '/'), null);
        return Array.ConvertAll(paths, path => new NamedFile(path, NameOf(path.Value.Trim())));
    }

    private static bool IsWild(string part) => part.AsSpan().ContainsAny('*', '?');

    private static NamedFile[] Matching(TomlText pattern)
    {
        var text = pattern.Value.Trim().Replace('\\', '/');
        if (!IsWild(text))
        {
            if (!Directory.Exists(TextFile.Locate(text, pattern.Place)))
            {
                return [new NamedFile(pattern, Stem(text))];
            }

            text = Path.Join(text, "*.csv").Replace('\\', '/');
        }

        // Each path so far ends in a separator, until the last part is added.
        var parts = text.Split('/');
        List<string> paths = [""];
        foreach (var (at, part) in parts.Index())
        {
            var isLast = at == parts.Length - 1;
            var longer = paths.SelectMany(
                path => IsWild(part) ? Entries(path, part, isLast, pattern.Place) : [part],
                (path, entry) => isLast ? path + entry : $"{path}{entry}/");
            paths = [.. longer.Take(Limits.EnsembleFiles + 1)];
            if (paths.Count > Limits.EnsembleFiles)
            {
                throw TooMany(pattern.Place);
            }
        }

        string NameOf(string path) => string.Join('/', path.Split('/')
            .Select((part, at) => at == parts.Length - 1 ? Stem(part) : part)
            .Where((_, at) => IsWild(parts[at])));
        NamedFile[] files =
        [
            .. paths.Select(path => new NamedFile(pattern with { Value = path }, NameOf(path)))
                .OrderBy(file => Padded(file.Name), StringComparer.Ordinal)
                .ThenBy(file => file.Path.Value, StringComparer.Ordinal),
        ];
        return files.Length > 0
            ? files
            : throw pattern.Place.Error($"No file matches '{TextFile.Locate(text, pattern.Place)}'. A path starts from "
                + "the folder of the study. To resume stored results without the files, give `sweep run` the results' "
                + "folder in place of the study.");
    }

    /// <summary>The names in a folder that fit one part of a pattern. Hidden ones are left out.</summary>
    private static IEnumerable<string> Entries(string folder, string part, bool areFiles, Place place)
    {
        var path = Path.Combine(TextFile.Locate(folder, place), ".");
        if (!Directory.Exists(path))
        {
            return [];
        }

        // Letter case is ignored, so that a study finds the same files on every system.
        var options = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive, IgnoreInaccessible = false };
        try
        {
            var found = areFiles
                ? Directory.EnumerateFiles(path, part, options)
                : Directory.EnumerateDirectories(path, part, options);
            return [.. found.Take(Limits.EnsembleFiles + 1).Select(entry => Path.GetFileName(entry))];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw place.Error($"Cannot list the files: {failure.Message}");
        }
    }

    private static string Padded(string name) => Digits().Replace(name, run => run.Value.PadLeft(MostDigits, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
