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

    /// <summary>
    /// Writes some whole curves, and what passes through the cells from <paramref name="firstCell"/> up to <paramref
    /// name="endCell"/>.
    /// </summary>
    public void Add(IEnumerable<ContourCurve> whole, IEnumerable<Vertex> vertices, long firstCell, long endCell)
    {
        var linked = vertices.GroupBy(vertex => new CurveSet(grid.Slice(vertex.Spot.Edge.Start), vertex.Family)).SelectMany(set =>
        {
            Vertex[] ordered = [.. set.OrderBy(vertex => vertex.Spot)];
            return (grid.Directions == 1 ? Points(ordered) : new Linker(grid, ordered).Curves(firstCell, endCell))
                .Select(spots => new ContourCurve(set.Key.Slice, set.Key.Family, spots));
        });
        foreach (var curve in whole.Concat(linked).OrderBy(curve => new CurveSet(curve.Slice, curve.Family)))
        {
            Write(curve.Family, curve.Spots);
        }
    }

    public void Commit() => table.Commit();

    public void Dispose() => table.Dispose();

    private IEnumerable<List<Spot>> Points(Vertex[] vertices) => vertices
        .Where(vertex => vertex.Role != VertexRole.Gap)
        .DistinctBy(vertex => grid.Position(vertex.Spot.Edge.Start, 0) + vertex.Spot.Fraction)
        .Select(vertex => new List<Spot> { vertex.Spot });

    private void Write(Family family, List<Spot> curve)
    {
        if (family.Quantity is not null && !quantities.Contains(family.Quantity))
        {
            quantities.Add(family.Quantity);
        }

        var quantity = family.Quantity is null ? double.NaN : quantities.IndexOf(family.Quantity);
        for (var vertex = 0; vertex < curve.Count; vertex++)
        {
            table.AppendRow([(int)family.Kind, quantity, family.Level, curves, vertex, .. grid.AxisValues(curve[vertex])]);
        }

        curves++;
    }

    private sealed record CurveSet(long Slice, Family Family) : IComparable<CurveSet>
    {
        public int CompareTo(CurveSet? other) =>
            Slice != other!.Slice ? Slice.CompareTo(other.Slice)
            : Family.Kind != other.Family.Kind ? Family.Kind - other.Family.Kind
            : Family.Quantity != other.Family.Quantity ? string.CompareOrdinal(Family.Quantity, other.Family.Quantity)
            : Family.Level.CompareTo(other.Family.Level);
    }
}
