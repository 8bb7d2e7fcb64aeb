using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Explorer.Maps;

/// <summary>A cell of the map, counted from the bottom left.</summary>
/// <param name="View">The one on the screen.</param>
/// <param name="X">Across.</param>
/// <param name="Y">Up.</param>
/// <param name="Brief">Whether to give only what fits in a corner of the map, starting with what the map shows.</param>
/// <param name="Find">For a brief answer, a text that the names of the other values must hold.</param>
internal sealed record CellRequest(View View, int X, int Y, bool Brief = false, string Find = "");

/// <summary>The names and values of the point that is drawn in a cell.</summary>
internal static class CellReading
{
    private const string Pending = "not computed yet";

    /// <summary>A brief answer has all the values of a small model, and only the first few of a larger one.</summary>
    private const int MostValues = 14, FirstValues = 6;

    /// <summary>A brief answer counts a longer list of species.</summary>
    private const int MostSpecies = 6;

    /// <summary>The caller holds the results' gate.</summary>
    public static object?[][] Of(MapResults results, CellRequest request)
    {
        var view = request.View;
        var cell = results.ShownFor(request.X, request.Y);
        if (cell < 0)
        {
            return [[Pending]];
        }

        var table = results.Tables[0];
        var (y, x) = Math.DivRem(cell, view.X.Count);
        var row = results.Rows[cell];
        object? ValueOf(StoredColumn column) =>
            JsonCell.Of(column.Kind, results.Read(table, 0, [column]).Columns[0][row], results.Labels.Text);
        List<object?[]> rows = [[view.X.Name, results.Engine.X.At(x)], [view.Y.Name, results.Engine.Y.At(y)]];
        if (!request.Brief)
        {
            return [.. rows, .. table.Columns.Select(column => new[] { column.Name, ValueOf(column) })];
        }

        if (x != request.X || y != request.Y)
        {
            rows.Insert(0, ["A computed point nearby"]);
        }

        var shown = results.Choices.Shown(view.Show).Name;
        if (shown == PlotRequest.Resilience && table.Result(shown) is null)
        {
            rows.Add([shown, Shortened(-(double?)ValueOf(table.Result("eig_re")!))]);
        }

        var leading = new[] { shown, "status", "regime", "present" }.Select(table.Result).OfType<StoredColumn>();
        var found = table.Columns.Where(one => one.Name.Contains(request.Find, StringComparison.OrdinalIgnoreCase));
        var columns = leading.Union(found)
            .Where(column => column.Wanted == shown || ValueOf(column) is not (null or PointOutcome.Plain))
            .ToList();
        var count = columns.Count > MostValues ? FirstValues : columns.Count;
        rows.AddRange(columns.Take(count).Select(column => new[] { column.Name, Shortened(ValueOf(column)) }));
        if (columns.Count > count)
        {
            rows.Add([$"{columns.Count - count} more: use Find"]);
        }

        return [.. rows];
    }

    private static object Shortened(object? value) => value switch
    {
        null => "no value",
        "" => "none",
        string text when PresentCounts.In(text) is > MostSpecies and var count => $"{count} states",
        _ => value,
    };
}
