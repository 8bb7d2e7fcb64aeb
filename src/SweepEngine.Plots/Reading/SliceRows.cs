using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>Reads a derived table, whose rows lie between the points and say by their axes which slice they belong to.</summary>
internal static class SliceRows
{
    /// <summary>Whether a table's curves run along just the ranges that are drawn.</summary>
    public static bool Spans(Source source, Slicing slicing, string table) =>
        source.Run.Table(table) is not null && CanPlace(source, slicing)
        && !slicing.Others.Any(other => other.Dimension is { IsRange: true, Count: > 1 });

    public static bool CanPlace(Source source, Slicing slicing) =>
        slicing is { X.IsRange: true, Y: null or { IsRange: true } }
            && !source.Dimensions.Any(dimension => dimension.IsScattered);

    /// <summary>
    /// The rows of the slices shown, each as the values of the drawn axes (one twice) and then of some columns.
    /// </summary>
    public static IEnumerable<(int Slice, double[] Values)> Read(
        Source source, Slicing slicing, string name, params string[] columns)
    {
        var table = source.Run.Table(name)!;
        StoredColumn AxisColumn(Dimension dimension) =>
            table.Axis(dimension.Axis is CaseAxis ? AxisColumns.Cases : dimension.Name)!;
        double Stored(Dimension axis, long at) => axis.Axis is CaseAxis cases
            ? source.Run.Labels.Code(cases.Cases[(int)at])
            : axis.Value(at);
        double[][] shown = [.. slicing.Others.Select(axis => Array.ConvertAll(axis.Positions, at => Stored(axis.Dimension, at)))];
        StoredColumn[] wanted =
            [AxisColumn(slicing.X!), AxisColumn(slicing.Y ?? slicing.X!), .. columns.Select(column => table.Result(column)!)];
        foreach (var batch in source.Read(table, [.. wanted, .. slicing.Others.Select(other => AxisColumn(other.Dimension))]))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                if (SliceOf(shown, batch.Columns.AsSpan(wanted.Length), row) is >= 0 and var slice)
                {
                    var values = new double[wanted.Length];
                    for (var i = 0; i < values.Length; i++)
                    {
                        values[i] = batch.Columns[i][row];
                    }

                    yield return (slice, values);
                }
            }
        }
    }

    private static int SliceOf(double[][] shown, ReadOnlySpan<double[]> columns, int row)
    {
        var slice = 0;
        for (var axis = 0; axis < shown.Length && slice >= 0; axis++)
        {
            slice = Array.IndexOf(shown[axis], columns[axis][row]) is >= 0 and var place
                ? slice * shown[axis].Length + place
                : -1;
        }

        return slice;
    }
}
