using System.Globalization;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>points</c>, and leaves in its place a record of the table: its rows, bounds and checksums. A resolved study
/// thus changes when the data do, and loads without them.
/// </summary>
internal static class PointsReader
{
    public static readonly string[] RecordKeys = ["file", "rows", "checksum", "columns", "text"];

    /// <summary>
    /// Throws for a table that cannot be read, since every name that it would have set would then seem unknown.
    /// </summary>
    public static TableAxis? Read(StudyDraft draft, SettableNames names, Problems problems)
    {
        if (draft.Top["points"] is not { } written)
        {
            return null;
        }

        if (written is TomlTable record)
        {
            return FromRecord(new Section(record, "[points]", problems, RecordKeys), names, problems);
        }

        var file = written as TomlText
            ?? throw problems.Fatal(written.Place, "'points' must be the name of a CSV or Parquet file, in quotes.");
        var table = problems.Attempt(() => PointsTable.Load(file, names, problems)) ?? throw problems.Failure();
        draft.Set("points", Record(file, table));
        return new TableAxis(table.Columns, table.Rows.Count, table.Rows.Bounds, new Lazy<RowSpool>(table.Rows))
        {
            Texts = [.. table.Texts.Select(column => new TextColumn(column.Key, new Lazy<TextSpool>(column.Value)))],
        };
    }

    /// <summary>What the table's columns are called, or nothing if it cannot be read.</summary>
    public static IEnumerable<string> Headings(StudyDraft draft)
    {
        var ignored = new Problems();
        string[] Of(TomlText path)
        {
            using var file = PointsTable.Open(path, ignored);
            return [.. file.Headings.Select(PointsTable.NameOf)];
        }

        return draft.Top["points"] switch
        {
            TomlText path => ignored.Attempt(() => Of(path)) ?? [],
            TomlTable record => (record.Keyword("columns")?.Value as TomlTable)?.Keys ?? [],
            _ => [],
        };
    }

    /// <summary>A resolved study that records a table with text, as it would be had the table none.</summary>
    public static string WithoutText(string resolved)
    {
        var record = resolved.IndexOf("\n[points]\n", StringComparison.Ordinal);
        var start = resolved.IndexOf("\ntext = {", record, StringComparison.Ordinal);
        return resolved[..start] + resolved[resolved.IndexOf('\n', start + 1)..];
    }

    private static string Written(ulong checksum) => checksum.ToString("x16", CultureInfo.InvariantCulture);

    private static TomlTable Record(TomlText file, PointsTable table)
    {
        var place = file.Place;
        var bounds = new TomlTable(place);
        foreach (var (name, (min, max)) in table.Columns.Zip(table.Rows.Bounds))
        {
            bounds.Set(name, new TomlList([new TomlNumber(min, place), new TomlNumber(max, place)], place));
        }

        var record = new TomlTable(place);
        record.Set("file", file);
        record.Set("rows", new TomlNumber(table.Rows.Count, place));
        record.Set("checksum", new TomlText(Written(table.Rows.Checksum), place));
        record.Set("columns", bounds);
        if (table.Texts.Count > 0)
        {
            var texts = new TomlTable(place);
            foreach (var (name, spool) in table.Texts)
            {
                texts.Set(name, new TomlText(Written(spool.Checksum), place));
            }

            record.Set("text", texts);
        }

        return record;
    }

    /// <summary>The file is opened only when its rows are needed, and must then be the one that was recorded.</summary>
    private static TableAxis FromRecord(Section record, SettableNames names, Problems problems)
    {
        var columns = record.Table("columns");
        var bounds = columns.Entries.Select(column => column.Value.AsNumbers(column.Key, problems)).ToList();
        if (record["file"] is not TomlText file || record.Whole("rows", 1, Limits.Points) is not { } count
            || record.Text("checksum") is not { } checksum
            || bounds.Count == 0 || bounds.Exists(pair => pair is not [_, _]))
        {
            throw problems.Fatal(record.PlaceOf("file"),
                "Name the table above the first [section] line, as points = \"file.csv\".");
        }

        var texts = record.Table("text").Entries;
        var table = new Lazy<PointsTable>(() =>
        {
            var found = PointsTable.Load(file, names, new Problems());
            var same = found.Columns.SequenceEqual(columns.Keys) && found.Rows.Count == count
                && Written(found.Rows.Checksum) == checksum
                && texts.All(text => found.Texts.TryGetValue(text.Key, out var spool)
                    && Written(spool.Checksum) == (text.Value as TomlText)?.Value);
            return same ? found : throw file.Place.Error($"'{file.Value}' has changed since this study was stored.");
        });
        var rows = new Lazy<RowSpool>(() => table.Value.Rows);
        return new TableAxis([.. columns.Keys], count, [.. bounds.Select(pair => (pair![0], pair[1]))], rows)
        {
            Texts = [.. texts.Select(text => new TextColumn(text.Key, new(() => table.Value.Texts[text.Key])))],
        };
    }
}
