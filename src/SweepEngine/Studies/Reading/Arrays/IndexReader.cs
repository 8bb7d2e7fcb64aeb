using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>Reads <c>[indices]</c>.</summary>
internal static class IndexReader
{
    public static OrderedDictionary<string, IndexSet> Read(StudyDraft draft, Problems problems)
    {
        var table = draft.Table("indices");
        var indices = new OrderedDictionary<string, IndexSet>();
        if (table.Entries.Count > Limits.Indices)
        {
            throw problems.Fatal(table.Place, $"A study may have at most {Limits.Indices} indices.");
        }

        var sets = table.Entries.Where(entry => entry.Value is not TomlText)
            .ToDictionary(entry => entry.Key, entry => problems.Attempt(() => Set(entry)));
        foreach (var entry in table.Entries)
        {
            var taken = draft.Statements.Find(statement => statement.Name == entry.Key)?.Place
                ?? (draft.Parameters.Named(entry.Key) ?? draft.Table("arrays").Named(entry.Key))?.Place;
            if (!Names.IsValid(entry.Key) || entry.Key == "t" || taken is not null)
            {
                problems.Add(entry.Place, taken is null
                    ? $"'{entry.Key}' cannot name an index. Use a letter such as i or j."
                    : $"'{entry.Key}' cannot name an index, since it has a meaning at {taken.FileAndLine}.");
            }
            else if (problems.Attempt(() => sets[Original(entry, table)]) is { } set)
            {
                indices[entry.Key] = set;
            }
        }

        foreach (var entry in table.Entries.Where(entry => indices.Values.Any(set => set.PositionOf(entry.Key) > 0)))
        {
            problems.Add(entry.Place, $"'{entry.Key}' names both an index and an element. Rename one of the two.");
        }

        return indices;
    }

    /// <summary>Follows aliases such as j = "i" to the index that has a count or a list.</summary>
    private static string Original(TomlEntry entry, TomlTable table)
    {
        var current = entry;
        for (var steps = 0; current.Value is TomlText other; steps++)
        {
            // More steps than there are indices can only go round a circle.
            if (steps >= table.Entries.Count || table.Named(Names.Plain(other.Value.Trim())) is not { } next)
            {
                throw entry.Value.Place.Error($"'{entry.Key}' must be a count, a list of names, "
                    + "or the name of another index that is one of those.");
            }

            current = next;
        }

        return current.Key;
    }

    private static IndexSet Set(TomlEntry entry)
    {
        if (entry.Value is TomlNumber { Value: >= 1 and <= Limits.IndexSize and var count } && double.IsInteger(count))
        {
            return IndexSet.Numbered((int)count);
        }

        if (entry.Value is not TomlList { Items: { Count: >= 1 and <= Limits.IndexSize } items }
            || !items.TrueForAll(item => item is TomlText))
        {
            throw entry.Value.Place.Error(
                $"'{entry.Key}' must be a whole number from 1 to {Numbers.Grouped(Limits.IndexSize)}, "
                + "or a list of at most that many names, as in [\"algae\", \"daphnia\"].");
        }

        var labels = new OrderedDictionary<string, Place>();
        foreach (var item in items.Cast<TomlText>())
        {
            var label = Names.Plain(item.Value.Trim());
            if (!Names.IsValid(label) || !labels.TryAdd(label, item.Place))
            {
                throw item.Place.Error(Names.IsValid(label)
                    ? $"'{label}' is in this list twice."
                    : "This becomes part of a name, so use only letters, digits and '_', and start with a letter.");
            }
        }

        return new IndexSet([.. labels.Keys]);
    }
}
