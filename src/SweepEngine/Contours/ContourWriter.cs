using SweepEngine.Analyses.Results;
using SweepEngine.Continuation.Tables;
using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>Joins vertices into curves and writes them as the rows of <c>contours</c>.</summary>
internal sealed class ContourWriter : IDisposable
{
    private readonly List<string> quantities = [];
    private readonly ContourGrid grid;
    private readonly TableWriter table;
    private long curves;

    public ContourWriter(StoredRun run, ContourGrid grid)
    {
        this.grid = grid;
        table = run.CreateTable(ContourTable.Name,
        [
            ResultColumn.Labels("kind", [.. Enum.GetNames<ContourKind>().Select(DiagramTables.TextOf)]),
            ResultColumn.Labels("quantity", quantities),
            new ResultColumn("level"),
            new ResultColumn("curve", ColumnKind.Integer),
            new ResultColumn("vertex", ColumnKind.Integer),
            .. AxisColumns.Of(run.Study),
        ]);
    }

    /// <summary>Writes some curves, in the order of their slices and families.</summary>
    /// <param name="whole">Those that are joined already.</param>
    /// <param name="vertices">Those of the others.</param>
    /// <param name="firstCell">The first cell in which they are to be joined.</param>
    /// <param name="endCell">The one after the last.</param>
    public void Add(IEnumerable<ContourCurve> whole, IEnumerable<Vertex> vertices, long firstCell, long endCell)
    {
        CurveSet SetOf(Vertex vertex) => new(grid.SliceOf(vertex.Place.Edge.Start), vertex.Family);

        List<ContourCurve> all = [.. whole];
        foreach (var set in vertices.GroupBy(SetOf))
        {
            Vertex[] ordered = [.. set.OrderBy(vertex => vertex.Place)];
            var joined = grid.Directions == 1
                ? SinglePlaces(ordered)
                : new MarchingSquares(grid, ordered).Curves(firstCell, endCell);
            all.AddRange(joined.Select(places => new ContourCurve(set.Key.Slice, set.Key.Family, places)));
        }

        foreach (var curve in all.OrderBy(curve => new CurveSet(curve.Slice, curve.Family)))
        {
            Write(curve.Family, curve.Places);
        }
    }

    public void Commit() => table.Commit();

    public void Dispose() => table.Dispose();

    /// <summary>Along one range a contour is a single place. Two edges that meet on a level give it once.</summary>
    private IEnumerable<List<EdgePoint>> SinglePlaces(Vertex[] vertices) => vertices
        .Where(vertex => !vertex.IsGap)
        .DistinctBy(vertex => grid.Position(vertex.Place.Edge.Start, 0) + vertex.Place.Fraction)
        .Select(vertex => new List<EdgePoint> { vertex.Place });

    private void Write(ContourFamily family, List<EdgePoint> curve)
    {
        if (family.Quantity is not null && !quantities.Contains(family.Quantity))
        {
            quantities.Add(family.Quantity);
        }

        var quantity = family.Quantity is null ? double.NaN : quantities.IndexOf(family.Quantity);
        for (var vertex = 0; vertex < curve.Count; vertex++)
        {
            var axes = grid.AxisValues(curve[vertex]);
            table.AppendRow([(int)family.Kind, quantity, family.Level, curves, vertex, .. axes]);
        }

        curves++;
    }

    private sealed record CurveSet(long Slice, ContourFamily Family) : IComparable<CurveSet>
    {
        public int CompareTo(CurveSet? other) =>
            Slice != other!.Slice ? Slice.CompareTo(other.Slice)
            : Family.Kind != other.Family.Kind ? Family.Kind - other.Family.Kind
            : Family.Quantity != other.Family.Quantity ? string.CompareOrdinal(Family.Quantity, other.Family.Quantity)
            : Family.Level.CompareTo(other.Family.Level);
    }
}
