using SweepEngine.Analyses.Results;
using SweepEngine.Continuation.Tables;
using SweepEngine.Contours;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Report;

/// <summary>The run's bifurcations in words, with one row for each point or curve.</summary>
/// <param name="Headings">Of the columns.</param>
/// <param name="Rows">Each has a text under each heading.</param>
/// <param name="Note">Where they come from, and what is left out.</param>
internal sealed record BifurcationList(string[] Headings, List<string[]> Rows, string Note)
{
    /// <summary>Nobody reads a longer or wider list, and the table has them all.</summary>
    private const int MostRows = 200, MostAxes = 20;

    private const int Digits = 6;

    /// <summary>The columns that describe a bifurcation, of which each table has some, and their headings.</summary>
    private static readonly (string Name, string Heading)[] Details =
    [
        ("quantity", "Species"), ("criticality", "Criticality"), ("period", "Period"),
        ("changes_stability", "Changes a stable state"),
    ];

    /// <summary>From <c>bifurcations</c>, or else from the boundaries in <c>contours</c>. Null without any.</summary>
    public static BifurcationList? Of(PlotSource source)
    {
        if ((source.Run.Table(DiagramTables.Bifurcations) ?? source.Run.Table(ContourTable.Name)) is not { } table)
        {
            return null;
        }

        var axes = table.Columns.Where(column => column.Axis is not null).Take(MostAxes).ToList();
        var details = Details.Where(detail => table.Result(detail.Name) is not null).ToList();
        StoredColumn[] columns = [table.Result("kind")!, .. axes, .. details.Select(one => table.Result(one.Name)!)];
        string[] headings = ["Kind", .. axes.Select(axis => axis.Wanted), .. details.Select(one => one.Heading)];
        var curves = Curves(source, table, columns);
        if (curves.Count == 0)
        {
            return null;
        }

        var rows = curves.Take(MostRows).Select(cells => Array.ConvertAll(cells, cell => cell.Text)).ToList();
        rows.ForEach(row => row[0] = Wording.Boundary(row[0], null));
        var filled = Enumerable.Range(0, columns.Length).Where(index => rows.Any(row => row[index] != "")).ToList();
        string[] Filled(string[] row) => [.. filled.Select(index => row[index])];
        var share = curves.Count > MostRows ? $"These are only the first {MostRows} in" : "These are from";
        var note = $"{share} the table {table.Name}. A range of values is the extent of a curve.";
        return new BifurcationList(Filled(headings), rows.ConvertAll(Filled), note);
    }

    /// <summary>Reads until it has one curve more than is listed. The first column is the kind.</summary>
    private static List<Cell[]> Curves(PlotSource source, StoredTable table, StoredColumn[] columns)
    {
        var labels = source.Run.Labels;
        double[] otherLines = [labels.Code(StoredContour.Isocline), labels.Code("hydra")];
        var curves = new List<Cell[]>();
        var current = double.NaN;
        foreach (var batch in source.Read(table, [.. columns, table.Result("curve")!]))
        {
            for (var row = 0; row < batch.Count && curves.Count <= MostRows; row++)
            {
                if (otherLines.Contains(batch[0][row]))
                {
                    continue;
                }

                if (batch[columns.Length][row] != current)
                {
                    current = batch[columns.Length][row];
                    curves.Add(Array.ConvertAll(columns, column => new Cell(column.Kind, labels)));
                }

                for (var column = 0; column < columns.Length; column++)
                {
                    curves[^1][column].Add(batch[column][row]);
                }
            }

            if (curves.Count > MostRows)
            {
                break;
            }
        }

        return curves;
    }

    /// <summary>The least and greatest values of one column along a curve. Its labels have at most two.</summary>
    private sealed class Cell(ColumnKind kind, LabelCodes labels)
    {
        private double least = double.NaN;
        private double most = double.NaN;

        public string Text => kind switch
        {
            _ when double.IsNaN(least) => "",
            ColumnKind.Flag => least == 1 ? "yes" : most == 1 ? "in part" : "no",
            ColumnKind.Label => Joined(labels.Text(least)!, " and ", labels.Text(most)!),
            _ => Joined(Numerals.Text(least, Digits), " to ", Numerals.Text(most, Digits)),
        };

        public void Add(double value)
        {
            least = double.MinNumber(least, value);
            most = double.MaxNumber(most, value);
        }

        private static string Joined(string first, string word, string last) =>
            first == last ? first : first + word + last;
    }
}
