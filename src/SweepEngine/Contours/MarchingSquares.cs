namespace SweepEngine.Contours;

/// <summary>Joins the vertices of one family in one slice into ordered curves, cell by cell.</summary>
internal sealed class MarchingSquares(ContourGrid grid, IReadOnlyList<Vertex> vertices)
{
    /// <summary>
    /// Keeps a vertex at the very end of its edge just inside, so it has its own angle round the cell.
    /// </summary>
    private const double CornerMargin = 1e-9;

    /// <summary>
    /// In widths of a cell. No segment is longer than 2, so vertices are paired wherever they can be.
    /// </summary>
    private const double UnpairedCost = 10;

    private readonly List<int>[] neighbours = [.. vertices.Select(_ => new List<int>(2))];

    /// <summary>The curves through the cells from the first up to, but without, an end.</summary>
    public List<List<EdgePoint>> Curves(long firstCell, long endCell)
    {
        var cells = new Dictionary<long, List<int>>();
        for (var vertex = 0; vertex < vertices.Count; vertex++)
        {
            foreach (var cell in CellsBeside(vertices[vertex].Place.Edge))
            {
                if (cell >= firstCell && cell < endCell && grid.HasCell(cell) && !cells.TryAdd(cell, [vertex]))
                {
                    cells[cell].Add(vertex);
                }
            }
        }

        foreach (var (cell, members) in cells)
        {
            if (members.Count >= 2 && !members.Exists(vertex => vertices[vertex].IsGap))
            {
                Join(members.Count == 2 ? [(members[0], members[1])] : Pairs(cell, members));
            }
        }

        // Open curves are followed from their ends first, and only loops are left after that.
        var curves = new List<List<EdgePoint>>();
        for (var vertex = 0; vertex < vertices.Count; vertex++)
        {
            if (neighbours[vertex].Count == 1)
            {
                curves.Add(Follow(vertex));
            }
        }

        for (var vertex = 0; vertex < vertices.Count; vertex++)
        {
            if (neighbours[vertex].Count > 0)
            {
                curves.Add(Follow(vertex));
            }
        }

        return curves.FindAll(curve => curve.Count > 1);
    }

    private void Join((int, int)[] pairs)
    {
        foreach (var (a, b) in pairs)
        {
            neighbours[a].Add(b);
            neighbours[b].Add(a);
        }
    }

    private long[] CellsBeside(Edge edge)
    {
        var across = 1 - edge.Direction;
        return grid.Position(edge.Start, across) > 0 ? [edge.Start, edge.Start - grid.Stride(across)] : [edge.Start];
    }

    /// <summary>
    /// Resolves an ambiguous cell. Curves of one family do not cross, so of the pairings without a crossing this takes
    /// the shortest. Measuring along the axes makes that the right one at any saddle that is bilinear in the cell.
    /// </summary>
    private (int, int)[] Pairs(long cell, List<int> members)
    {
        var ring = members
            .Select(vertex => (Vertex: vertex, At: WithinCell(cell, vertices[vertex].Place)))
            .OrderBy(member => Math.Atan2(member.At.Y - 0.5, member.At.X - 0.5))
            .ToArray();

        // A pair splits the ring into the vertices between its two and those after, which are paired separately.
        (double Cost, (int, int)[] Pairs) Best(int from, int to)
        {
            if (from >= to)
            {
                return (0, []);
            }

            var best = Best(from + 1, to);
            best.Cost += UnpairedCost;
            for (var partner = from + 1; partner < to; partner++)
            {
                var a = ring[from];
                var b = ring[partner];
                var between = Best(from + 1, partner);
                var after = Best(partner + 1, to);
                var cost = Math.Abs(a.At.X - b.At.X) + Math.Abs(a.At.Y - b.At.Y) + between.Cost + after.Cost;
                if (cost < best.Cost)
                {
                    best = (cost, [(a.Vertex, b.Vertex), .. between.Pairs, .. after.Pairs]);
                }
            }

            return best;
        }

        return Best(0, ring.Length).Pairs;
    }

    private (double X, double Y) WithinCell(long cell, EdgePoint place)
    {
        var (x, y) = Coordinates(place with { Fraction = Math.Clamp(place.Fraction, CornerMargin, 1 - CornerMargin) });
        return (x - grid.Position(cell, 0), y - grid.Position(cell, 1));
    }

    private (double X, double Y) Coordinates(EdgePoint place)
    {
        var (start, direction) = place.Edge;
        var x = grid.Position(start, 0) + (direction == 0 ? place.Fraction : 0);
        var y = grid.Position(start, 1) + (direction == 1 ? place.Fraction : 0);
        return (x, y);
    }

    /// <summary>Uses up the links that it follows. Two edges that meet on a level give one place, kept once.</summary>
    private List<EdgePoint> Follow(int start)
    {
        List<EdgePoint> curve = [vertices[start].Place];
        for (var at = start; neighbours[at] is [var next, ..]; at = next)
        {
            neighbours[at].Remove(next);
            neighbours[next].Remove(at);
            if (Coordinates(vertices[next].Place) != Coordinates(curve[^1]))
            {
                curve.Add(vertices[next].Place);
            }
        }

        return curve;
    }
}
