using System.Globalization;
using SweepEngine.Input;
using SweepEngine.Input.Data;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>points</c>, and leaves in its place a record of the table: its rows, bounds and checksum. A resolved study
/// thus changes when the data do, and loads without them.
/// </summary>
internal static class PointsReader
{
    public static readonly string[] RecordKeys = ["file", "rows", "checksum", "columns"];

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
        var (columns, rows) = problems.Attempt(() => Load(file, names, problems)) ?? throw problems.Failure();
        draft.Set("points", Record(file, columns, rows));
        return new TableAxis(columns, rows.Count, rows.Bounds, new Lazy<RowSpool>(rows));
    }

    private static Loaded Load(TomlText path, SettableNames names, Problems problems)
    {
        using var file = DataFile.Open(TextFile.Locate(path.Value, path.Place), path.Place, problems);
        var columns = Columns(file, names, problems);
        var rows = new RowSpool(columns.Count);
        foreach (var row in file.Rows([.. columns.Values]))
        {
            if (Array.FindIndex(row, double.IsNaN) is >= 0 and var missing)
            {
                throw file.Here.Error(
                    $"This row has no value for '{columns.GetAt(missing).Key}'. Fill it in, or remove the row.");
            }

            rows.Append(row);
        }

        return rows.Count > 0
            ? new Loaded([.. columns.Keys], rows)
            : throw file.Here.Error("The points table has no rows of numbers.");
    }

    private static OrderedDictionary<string, int> Columns(DataFile file, SettableNames names, Problems problems)
    {
        var (columns, mistakes) = (new OrderedDictionary<string, int>(), new List<string>());
        foreach (var (index, heading) in file.Headings.Index())
        {
            var meant = names.ResolveInAnyCase(Names.Plain(heading).Replace(' ', '_'));
            if (meant.Length > 1)
            {
                mistakes.Add($"The column '{heading}' could be any of {Spelling.List(meant)}. "
                    + "Give it the letter case of the one you mean.");
            }
            else if (meant is [var name])
            {
                mistakes.AddRange(columns.TryAdd(name, index) ? [] : [$"Two columns give '{name}'. Remove one."]);
            }
            else if (heading.Length > 0 && !file.IsText(index))
            {
                mistakes.Add(
                    $"The column {names.Refusal(heading)} To carry it into the results unused, give it a value in [parameters].");
            }
            else if (heading.Length > 0)
            {
                problems.Warn(file.Here, $"The column '{heading}' holds no numbers, and is left out.");
            }
            else if (index > 0 && !file.IsText(index) && file.Headings.Any(other => other.Length > 0))
            {
                mistakes.Add($"Column {index + 1} has numbers but no heading.");
            }
        }

        if (mistakes.Count == 0 && columns.Count == 0)
        {
            mistakes.Add($"The table needs a heading row that names parameters or states: {Spelling.List(names.All)}.");
        }

        mistakes.ForEach(mistake => problems.Add(file.Here, mistake));
        return mistakes.Count == 0 ? columns : throw file.Here.Error(mistakes[0]);
    }

    private static string ChecksumOf(RowSpool rows) => rows.Checksum.ToString("x16", CultureInfo.InvariantCulture);

    private static TomlTable Record(TomlText file, string[] columns, RowSpool rows)
    {
        var place = file.Place;
        var (record, bounds) = (new TomlTable(place), new TomlTable(place));
        foreach (var (name, (min, max)) in columns.Zip(rows.Bounds))
        {
            bounds.Set(name, new TomlList([new TomlNumber(min, place), new TomlNumber(max, place)], place));
        }

        record.Set("file", file);
        record.Set("rows", new TomlNumber(rows.Count, place));
        record.Set("checksum", new TomlText(ChecksumOf(rows), place));
        record.Set("columns", bounds);
        return record;
    }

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

        RowSpool Reload()
        {
            var (found, rows) = Load(file, names, new Problems());
            return found.SequenceEqual(columns.Keys) && rows.Count == count && ChecksumOf(rows) == checksum
                ? rows
                : throw file.Place.Error($"'{file.Value}' has changed since this study was stored.");
        }

        return new TableAxis([.. columns.Keys], count, [.. bounds.Select(pair => (pair![0], pair[1]))], new(Reload));
    }

    private sealed record Loaded(string[] Columns, RowSpool Rows);
}
