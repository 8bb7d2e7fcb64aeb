using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>
/// Reads the arrays that have a file for each row. An array's first file is read in its turn among the single ones,
/// and gives it its shape. The others are read a row at a time, so that the files of one web are matched to each other.
/// </summary>
internal sealed class EnsembleReader(StudyDraft draft, FamilySurvey survey, ElementNames names, Problems problems)
{
    public static readonly string[] Keys = ["files"];

    private readonly List<Source> sources = [];

    public static bool Reads(TomlTable table) => (table.Keyword("files") ?? table.Keyword("checksum")) is not null;

    /// <summary>Takes on an array, and gives values for it to have until <see cref="Finish"/>.</summary>
    public TomlList Add(TomlEntry entry, TomlTable table)
    {
        Source source;
        if (table.Keyword("files") is null)
        {
            var stored = EnsembleRecord.Read(table, problems);
            source = new Source(entry, [], stored.Least, stored);
        }
        else
        {
            var files = FilePattern.Find(new Section(table, $"the files of '{entry.Key}'", problems, Keys)["files"]!);
            var first = new ArrayFile(entry.Key, files[0].Path, survey, names).Read(ArrayNames(), problems);
            source = new Source(entry, files, first, null);
        }

        CheckSize(source);
        sources.Add(source);
        return source.First.ToList(table.Place);
    }

    /// <summary>Reads the other files. An element that is not the same in all of them gets them as its value.</summary>
    public void Finish(
        IReadOnlyDictionary<string, Family> families,
        OrderedDictionary<string, ArrayElement> elements,
        GivenNames given)
    {
        var unread = sources.FindAll(source => source.Stored is null);
        var stacks = unread.Count == 0 ? [] : ReadRows(unread, families);
        foreach (var source in sources)
        {
            var (array, place) = (source.Entry.Key, source.Entry.Value.Place);
            var record = source.Stored ?? EnsembleRecord.Of(stacks[unread.IndexOf(source)], source.First);
            draft.Table("arrays").Set(source.Entry with { Value = record.ToTable(place) });
            draft.Stacks[array] = record.Stack;
            foreach (var (at, name) in families[array].Elements.Index())
            {
                var element =
                    new EnsembleElement(name, record.Stack, at, record.Least.Values[at], record.Most.Values[at]);
                if (element.Min < element.Max)
                {
                    var isData = !given.Includes(name) && !given.Includes(array);
                    elements[name] = elements[name] with { Value = new EnsembleValue(element, isData, place) };
                }
            }
        }
    }

    private IReadOnlyList<string> ArrayNames() => draft.Table("arrays").Keys;

    private void CheckSize(Source source)
    {
        var place = source.Entry.Value.Place;
        if (sources is [var first, ..] && first.Count != source.Count)
        {
            throw place.Error($"'{source.Entry.Key}' has {Numbers.Grouped(source.Count)} files, "
                + $"and '{first.Entry.Key}' has {Numbers.Grouped(first.Count)}. "
                + "They go together, a file of each to a row, so they need as many.");
        }

        var elements = sources.Append(source).Sum(one => one.First.Values.Length);
        if ((long)elements * source.Count > Limits.EnsembleNumbers)
        {
            throw place.Error($"{Numbers.Grouped(source.Count)} rows of {Numbers.Grouped(elements)} elements are more "
                + $"than {Numbers.Grouped(Limits.EnsembleNumbers)} numbers, which is the limit. Run them in parts.");
        }

        if (sources.Find(one => one.Stored is null) is { } other)
        {
            WarnOfMispairing(other.Files, source.Files);
        }
    }

    /// <summary>If each array lacks another file, the rest are paired wrongly, which only their names show.</summary>
    private void WarnOfMispairing(NamedFile[] earlier, NamedFile[] files)
    {
        var pairs = earlier.Zip(files).ToList();
        var areNamedAlike = pairs.Exists(pair => pair.First.Name == pair.Second.Name);
        bool Differ(string one, string other) => areNamedAlike
            ? one != other
            : FilePattern.LastNumber(one) is { } number && (FilePattern.LastNumber(other) ?? number) != number;
        if (pairs.Find(pair => Differ(pair.First.Name, pair.Second.Name)) is ({ } first, { } second))
        {
            problems.Warn(second.Path.Place, $"'{second.Path.Value}' goes with '{first.Path.Value}', as they have the "
                + "same place in the order of the names. If they are not of one web, add the files that are missing.");
        }
    }

    private ArrayStack[] ReadRows(List<Source> unread, IReadOnlyDictionary<string, Family> families)
    {
        var arrayNames = ArrayNames();
        var rows = unread.ConvertAll(source => new SparseVector[source.Count]);
        void ReadRow(int row, Problems warnings)
        {
            var own = names.Copy(warnings);
            foreach (var (at, source) in unread.Index())
            {
                var array = source.Entry.Key;
                var file = new ArrayFile(array, source.Files[row].Path, survey, own) { Known = families[array] };
                rows[at][row] = SparseVector.Of((row == 0 ? source.First : file.Read(arrayNames, warnings)).Values);
            }
        }

        // Rows are read side by side, in silence. Those with something to say are then read again in their order.
        var hasRemarks = new bool[unread[0].Count];
        Parallel.For(0, hasRemarks.Length, (row, loop) =>
        {
            var remarks = new Problems();
            try
            {
                ReadRow(row, remarks);
                hasRemarks[row] = remarks.Warnings.Count > 0;
            }
            catch (InputException)
            {
                loop.Break();
            }
        });
        for (var row = 0; row < hasRemarks.Length; row++)
        {
            if (rows[^1][row] is null)
            {
                ReadRow(row, problems);
            }
        }

        if (Array.IndexOf(hasRemarks, true) is >= 0 and var first)
        {
            ReadRow(first, problems);
        }

        if (hasRemarks.Count(true) is > 1 and var count)
        {
            problems.Warn(unread[0].Entry.Value.Place,
                $"The files of {Numbers.Grouped(count)} rows have such warnings, and only the first are shown.");
        }

        return [.. unread.Zip(rows, (source, own) => new ArrayStack([.. source.Files.Select(file => file.Name)], own))];
    }

    /// <summary>An array with its files and the numbers of the first, or else with its stored record.</summary>
    private sealed record Source(TomlEntry Entry, NamedFile[] Files, ArrayNumbers First, EnsembleRecord? Stored)
    {
        public int Count => Stored?.Stack.Count ?? Files.Length;
    }
}
