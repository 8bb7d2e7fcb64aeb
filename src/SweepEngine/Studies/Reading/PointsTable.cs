using SweepEngine.Input;
using SweepEngine.Input.Data;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>The content of a file of points.</summary>
/// <param name="Columns">The parameters and states that it sets.</param>
/// <param name="Rows">Their values.</param>
/// <param name="Texts">Its columns of text, by heading.</param>
internal sealed record PointsTable(string[] Columns, RowSpool Rows, OrderedDictionary<string, TextSpool> Texts)
{
    /// <summary>What the results call row names, which have no heading.</summary>
    private const string RowNames = "row_name";

    /// <summary>Longer cells cannot be one of <see cref="Summaries"/>, and are not compared with them.</summary>
    private const int LongestSummary = 15;

    /// <summary>What spreadsheets call a row that sums up the others.</summary>
    private static readonly string[] Summaries =
        ["total", "totals", "grand total", "subtotal", "sum", "mean", "average", "median", "overall"];

    public static DataFile Open(TomlText path, Problems problems) =>
        DataFile.Open(TextFile.Locate(path.Value, path.Place), path.Place, problems);

    public static string NameOf(string heading) => Names.Plain(heading).Replace(' ', '_');

    public static PointsTable Load(TomlText path, SettableNames names, Problems problems)
    {
        using var file = Open(path, problems);
        var (columns, textColumns) = Headings(file, names, problems);
        var rows = new RowSpool(columns.Count);
        var headings = textColumns.Keys.ToArray();
        var spools = Array.ConvertAll(headings, TextSpool? (_) => new TextSpool());
        foreach (var row in file.Rows([.. columns.Values], [.. textColumns.Values]))
        {
            if (Array.FindIndex(row, double.IsNaN) is >= 0 and var missing)
            {
                throw file.Here.Error(
                    $"This row has no value for '{columns.GetAt(missing).Key}'. Fill it in, or remove the row.");
            }

            rows.Append(row);
            KeepTexts(file, headings, spools, problems);
        }

        if (file.FirstWithoutValues is { } gap)
        {
            problems.Warn(gap, "This row has no value for any parameter. It and any others like it are left out.");
        }

        var texts = new OrderedDictionary<string, TextSpool>();
        foreach (var (heading, spool) in headings.Zip(spools).Where(column => column.Second is { Texts.Count: > 0 }))
        {
            texts[heading] = spool!;
        }

        return rows.Count > 0
            ? new PointsTable([.. columns.Keys], rows, texts)
            : throw file.Here.Error("The points table has no rows of numbers.");
    }

    /// <summary>Stores the current row's texts. A column that outgrows its share of memory becomes null.</summary>
    private static void KeepTexts(DataFile file, string[] headings, TextSpool?[] spools, Problems problems)
    {
        for (var i = 0; i < spools.Length; i++)
        {
            if (spools[i] is not { } spool)
            {
                continue;
            }

            var text = file.Texts[i];
            if (IsSummary(text) && !spool.Holds(text))
            {
                problems.Warn(file.Here,
                    $"The row '{text}' is computed like any other. If it sums up the others, remove it.");
            }

            spool.Append(text);
            if (spool.Texts.Count > Limits.Texts / spools.Length
                || spool.Characters > Limits.TextCharacters / spools.Length)
            {
                problems.Warn(file.Here, $"The column '{headings[i]}' holds too many different texts, "
                    + "and is left out of the results. Their rows are in the order of this table's.");
                spools[i] = null;
            }
        }
    }

    private static bool IsSummary(string text) =>
        text.Length <= LongestSummary && Summaries.Contains(text.TrimEnd(':'), StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// The positions of the columns that set parameters or starts, and of those that are kept as text.
    /// </summary>
    private static (OrderedDictionary<string, int> Numbers, OrderedDictionary<string, int> Texts) Headings(
        DataFile file, SettableNames names, Problems problems)
    {
        var columns = new OrderedDictionary<string, int>();
        var texts = new OrderedDictionary<string, int>();
        bool TryKeepAsText(int index, string heading) =>
            file.HasWords(index)
            && (heading.Length > 0 || index == 0)
            && heading.Length <= Limits.NameLength
            && texts.Count < Limits.TextColumns
            && texts.TryAdd(heading == "" ? RowNames : Title(heading), index);

        var mistakes = new List<string>();
        foreach (var (index, heading) in file.Headings.Index().TakeWhile(_ => mistakes.Count < Problems.MostShown))
        {
            var meant = names.ResolveInAnyCase(NameOf(heading));
            if (meant.Length > 1)
            {
                mistakes.Add($"The column '{heading}' could be any of {Spelling.List(meant)}. "
                    + "Give it the letter case of the one you mean.");
            }
            else if (meant is [var name])
            {
                if (!columns.TryAdd(name, index))
                {
                    mistakes.Add($"Two columns give '{name}'. Remove one.");
                }
            }
            else if (TryKeepAsText(index, heading))
            {
                continue;
            }
            else if (heading.Length > 0 && !file.IsText(index))
            {
                mistakes.Add($"The column {names.Refusal(heading)} "
                    + "To carry it into the results unused, give it a value in [parameters].");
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
        return mistakes.Count == 0 ? (columns, texts) : throw file.Here.Error(mistakes[0]);
    }

    private static string Title(string heading) => Names.Plain(heading.ReplaceLineEndings(" "));
}
