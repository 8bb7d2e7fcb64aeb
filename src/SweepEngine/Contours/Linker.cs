namespace SweepEngine.Contours;

/// <summary>Joins the vertices of one family into ordered curves, cell by cell.</summary>
internal sealed class Linker(ContourGrid grid, IReadOnlyList<Vertex> vertices)
{
    /// <summary>A cell with more vertices than this is too tangled to join.</summary>
    private const int MostInCell = 10;

    // Costs, in cell widths, that rank the ways of pairing a cell's vertices.
    private const double UnpairedCost = 10;
    private const double TurningBackCost = 5;

    private readonly List<int>[] neighbours = [.. vertices.Select(_ => new List<int>(2))];

    /// <summary>The curves through the cells from <paramref name="firstCell"/> up to <paramref name="endCell"/>.</summary>
    public List<List<Spot>> Curves(long firstCell, long endCell)
    {
        var cells = new Dictionary<long, List<int>>();
        for (var vertex = 0; vertex < vertices.Count; vertex++)
        {
            foreach (var cell in CellsOf(vertices[vertex]))
            {
                if (cell >= firstCell && cell < endCell && grid.HasCell(cell) && !cells.TryAdd(cell, [vertex]))
                {
                    cells[cell].Add(vertex);
                }
            }
        }

        foreach (var (cell, members) in cells)
        {
            if (members.Count is >= 2 and <= MostInCell && !members.Exists(vertex => vertices[vertex].Role == VertexRole.Gap))
            {
                Join(members.Count == 2 ? [(members[0], members[1])] : Pairs(cell, members));
            }
        }

        // Open curves are followed from their ends first; only loops are left after that.
        var curves = new List<List<Spot>>();
        for (var start = 0; start < 2 * vertices.Count; start++)
        {
            var links = neighbours[start % vertices.Count];
            while (start < vertices.Count ? links.Count % 2 == 1 : links.Count > 0)
            {
                curves.Add(Follow(start % vertices.Count));
            }
        }

        return curves.FindAll(curve => curve.Count > 1);
    }

    private void Join((int, int)[] pairs)
    {
        foreach (var (a, b) in pairs)
        {
            if (!neighbours[a].Contains(b))
            {
                neighbours[a].Add(b);
                neighbours[b].Add(a);
            }
        }
    }

    private long[] CellsOf(Vertex vertex)
    {
        var (point, direction) = vertex.Spot.Edge;
        long across = Back(point, 1 - direction), along = vertex.Role == VertexRole.OnPoint ? Back(point, direction) : -1;
        return [point, across, along, along < 0 ? -1 : Back(along, 1 - direction)];
    }

    private long Back(long point, int direction) => grid.Position(point, direction) > 0 ? point - grid.Stride(direction) : -1;

    /// <summary>
    /// Curves of one family do not cross, so of the pairings without a crossing this takes the shortest. Measuring along
    /// the axes makes that the right choice at any saddle that is bilinear within the cell.
    /// </summary>
    private (int A, int B)[] Pairs(long cell, List<int> members)
    {
        var ring = members.Select(vertex => (Vertex: vertex, At: Within(cell, vertices[vertex])))
            .OrderBy(member => Math.Atan2(member.At.Y - 0.5, member.At.X - 0.5)).ToArray();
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
                var (a, b, inner, outer) = (ring[from], ring[partner], Best(from + 1, partner), Best(partner + 1, to));
                var turnsBack = vertices[a.Vertex].Spot.Edge == vertices[b.Vertex].Spot.Edge;
                var length = Math.Abs(a.At.X - b.At.X) + Math.Abs(a.At.Y - b.At.Y);
                var cost = length + (turnsBack ? TurningBackCost : 0) + inner.Cost + outer.Cost;
                best = cost < best.Cost ? (cost, [(a.Vertex, b.Vertex), .. inner.Pairs, .. outer.Pairs]) : best;
            }

            return best;
        }

        return Best(0, ring.Length).Pairs;
    }

    /// <summary>A vertex at the very end of its edge is kept just inside, so that it has its own turn around the cell.</summary>
    private (double X, double Y) Within(long cell, Vertex vertex)
    {
        var (x, y) = Coordinates(vertex.Spot with { Fraction = Math.Clamp(vertex.Spot.Fraction, 1e-9, 1 - 1e-9) });
        return (x - grid.Position(cell, 0), y - grid.Position(cell, 1));
    }

    private (double X, double Y) Coordinates(Spot spot)
    {
        var ((point, direction), fraction) = spot;
        return (grid.Position(point, 0) + (1 - direction) * fraction, grid.Position(point, 1) + direction * fraction);
    }

    /// <summary>Uses up the links that it follows. Two edges that meet on a level give one place, which is kept once.</summary>
    private List<Spot> Follow(int start)
    {
        List<Spot> curve = [vertices[start].Spot];
        for (var at = start; neighbours[at] is [var next, ..]; at = next)
        {
            neighbours[at].Remove(next);
            neighbours[next].Remove(at);
            if (Coordinates(vertices[next].Spot) != Coordinates(curve[^1]))
            {
                curve.Add(vertices[next].Spot);
            }
        }

        return curve;
    }
}
