using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Input.Data;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>[tables]</c>. A file's rows are written into the draft, so a resolved study carries its own data.
/// </summary>
internal static class TablesReader
{
    public static readonly string[] InlineKeys = ["x", "y"];

    /// <summary>Stands for a table that could not be read, so that its uses raise no more errors.</summary>
    private static readonly Function Unread = new(1, _ => double.NaN);

    public static (Dictionary<string, Function> Functions, Dictionary<string, PchipInterpolant> Curves) Read(
        StudyDraft draft, Problems problems)
    {
        var tables = draft.Table("tables");
        var functions = new Dictionary<string, Function>();
        var curves = new Dictionary<string, PchipInterpolant>();
        var formulas = draft.Statements.Select(statement => statement.Body)
            .Concat(tables.Entries.Count == 0 ? [] : draft.Formulas());
        var calls = formulas.SelectMany(formula => formula.Parts()).OfType<Call>();
        var called = tables.Entries.Count == 0 ? [] : calls.Select(call => call.Name).ToHashSet();
        if (tables.Entries.Count > Limits.Tables)
        {
            throw problems.Fatal(tables.Place, $"A study may have at most {Limits.Tables} tables.");
        }

        foreach (var entry in tables.Entries.ToList())
        {
            if (!Names.IsValid(entry.Key) || BuiltInFunctions.Names.Contains(entry.Key))
            {
                problems.Add(entry.Place, $"'{entry.Key}' cannot name a table: it must be a plain name, "
                    + "and not that of a built-in function.");
            }
            else if (!called.Contains(entry.Key))
            {
                problems.Warn(entry.Place,
                    $"The equations never use the table '{entry.Key}'. Call it as a function: {entry.Key}(x).");
            }

            var data = problems.Attempt(
                () => entry.Value is TomlText file ? FromFile(entry.Key, file, problems) : Inline(entry, problems));
            if (data is not null)
            {
                curves[entry.Key] = new PchipInterpolant([.. data.Xs], [.. data.Ys], entry.Key);
            }

            functions[entry.Key] = curves.GetValueOrDefault(entry.Key)?.AsFunction() ?? Unread;
            tables.Set(data is null ? entry : entry with { Value = data.AsToml(entry.Value.Place) });
        }

        return (functions, curves);
    }

    private static Measurements FromFile(string name, TomlText path, Problems problems)
    {
        using var file = DataFile.Open(TextFile.Locate(path.Value, path.Place), path.Place, problems, leastColumns: 2);
        var columns = Enumerable.Range(0, file.Headings.Count).Where(column => !file.IsText(column)).ToArray();
        if (columns is [0, var x, _] && file.Headings[0].Length == 0 && file.Headings[x].Length > 0)
        {
            // The row names that R and pandas write.
            columns = columns[1..];
        }

        if (columns.Length != 2)
        {
            throw file.Here.Error($"The table '{name}' needs two columns of numbers, x and then {name}(x), "
                + $"and this file has {columns.Length}.");
        }

        var data = new Measurements(name);
        foreach (var row in file.Rows(columns))
        {
            if (Array.Exists(row, double.IsNaN))
            {
                problems.Warn(file.Here, $"This row of the table '{name}' has a missing value, and is left out.");
            }
            else
            {
                data.Add(row[0], row[1], file.Here);
            }
        }

        return data.Complete(file.Here);
    }

    private static Measurements? Inline(TomlEntry entry, Problems problems)
    {
        var table = entry.Value as TomlTable ?? throw entry.Value.Place.Error(
            $"'{entry.Key}' must be a file's name in quotes, or {{ x = [...], y = [...] }}.");
        var section = new Section(table, $"the table '{entry.Key}'", problems, InlineKeys);
        section.Require(InlineKeys);
        if (section.NumberList("x") is not { } xs || section.NumberList("y") is not { } ys)
        {
            return null;
        }

        if (xs.Length != ys.Length)
        {
            throw section.PlaceOf("y").Error(
                $"The table '{entry.Key}' has {xs.Length} values of x and {ys.Length} of y.");
        }

        var data = new Measurements(entry.Key);
        for (var i = 0; i < xs.Length; i++)
        {
            data.Add(xs[i], ys[i], section["x"]!.AsItems()[i].Place);
        }

        return data.Complete(entry.Place);
    }

    private sealed class Measurements(string name)
    {
        public List<double> Xs { get; } = [];

        public List<double> Ys { get; } = [];

        public void Add(double x, double y, Place place)
        {
            if (Xs.Count > 0 && MistakeInNextRow(x, y) is { } mistake)
            {
                throw place.Error($"The table '{name}' {mistake}");
            }

            Xs.Add(x);
            Ys.Add(y);
        }

        public Measurements Complete(Place place) =>
            Xs.Count >= 2 ? this : throw place.Error($"The table '{name}' needs at least two rows.");

        public TomlTable AsToml(Place place)
        {
            var table = new TomlTable(place);
            table.Set("x", new TomlList([.. Xs.Select(x => new TomlNumber(x, place))], place));
            table.Set("y", new TomlList([.. Ys.Select(y => new TomlNumber(y, place))], place));
            return table;
        }

        private string? MistakeInNextRow(double x, double y) => (x - Xs[^1]) switch
        {
            _ when Xs.Count == Limits.TableRows =>
                $"may have at most {Numbers.Grouped(Limits.TableRows)} rows. Thin it out.",
            0 => $"has x = {Numbers.Exact(x)} twice. Average the replicates into one row.",
            < 0 => $"is not sorted: x = {Numbers.Exact(x)} comes after {Numbers.Exact(Xs[^1])}. "
                + "Sort the rows by rising x.",
            var width when !double.IsFinite((y - Ys[^1]) / width) => "is too steep here to calculate with.",
            _ => null,
        };
    }
}
