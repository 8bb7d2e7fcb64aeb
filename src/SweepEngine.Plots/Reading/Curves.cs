using ScottPlot;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Results;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>A boundary or an isocline within one slice. Along a single axis it is a point, and Y is 0.</summary>
internal sealed record Curve(int Slice, string Kind, string? Quantity, double Level, List<Coordinates> Vertices)
{
    public const string Isocline = "isocline";

    public string Name => Kind == Isocline ? Numerals.Text(Level) : Wording.Boundary(Kind, Quantity);

    public Pen Pen => new(Hue.Ink, 1.5f, Halo: Hue.Paper.WithAlpha(0.75), Dashes: Kind switch
    {
        "hopf" => null,
        "transcritical" => Pen.Dashed,
        "fold" => Pen.DashDotted,
        _ => Pen.Dotted,
    });
}

/// <summary>Reads the <c>contours</c> table for a picture.</summary>
internal static class Curves
{
    private const int MostVertices = 200_000;

    /// <summary>Vertices closer than this share of a panel are merged.</summary>
    private const double Resolution = 0.002;

    public static List<Curve> Read(Source source, Slicing slicing, List<string> notes)
    {
        var curves = new List<Curve>();
        Dimension[] drawn = [.. new[] { slicing.X, slicing.Y }.OfType<Dimension>()];
        if (source.Run.Table("contours") is not { } table || drawn.Length == 0 || !drawn.All(dimension => dimension.IsRange)
            || source.Dimensions.Any(dimension => dimension.IsScattered))
        {
            return curves;
        }

        StoredColumn AxisColumn(Dimension dimension) =>
            table.Axis(dimension.Axis is CaseAxis ? AxisColumns.Cases : dimension.Name)!;
        StoredColumn[] columns =
        [
            table.Result("curve")!, table.Result("kind")!, table.Result("quantity")!, table.Result("level")!,
            AxisColumn(drawn[0]), AxisColumn(drawn[^1]), .. slicing.Others.Select(other => AxisColumn(other.Dimension)),
        ];
        var labels = source.Run.Labels;
        double Stored(Dimension axis, long at) =>
            axis.Axis is CaseAxis cases ? labels.Code(cases.Cases[(int)at]) : axis.Value(at);
        double[][] shown = [.. slicing.Others.Select(axis => Array.ConvertAll(axis.Positions, at => Stored(axis.Dimension, at)))];
        var (x, y) = (drawn[0].Scale(), drawn[^1].Scale());
        bool Close(Coordinates a, Coordinates b) =>
            Math.Abs(x.Position(a.X) - x.Position(b.X)) < Resolution && Math.Abs(y.Position(a.Y) - y.Position(b.Y)) < Resolution;

        var (current, vertices) = (double.NaN, 0);
        foreach (var batch in source.Read(table, columns))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                if (SliceOf(shown, batch.Columns.AsSpan(6), row) is var slice && slice < 0)
                {
                    continue;
                }

                if (batch[0][row] != current || drawn.Length == 1)
                {
                    current = batch[0][row];
                    curves.Add(new Curve(slice, labels.Text(batch[1][row])!, labels.Text(batch[2][row]), batch[3][row], []));
                }

                var line = curves[^1].Vertices;
                if (line is [.., var before, var last] && Close(before, last))
                {
                    line.RemoveAt(line.Count - 1);
                }
                else if (++vertices > MostVertices)
                {
                    notes.Add("The contours are too many to draw.");
                    return [];
                }

                line.Add(new Coordinates(batch[4][row], drawn.Length == 1 ? 0 : batch[5][row]));
            }
        }

        return curves;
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
