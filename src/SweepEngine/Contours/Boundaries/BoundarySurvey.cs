using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Walks the equilibria of both ends along each edge that is suspected of a boundary, and then follows up what the walks
/// show: a stretch between two stops may hold equilibria that neither end has, and a walk may carry a stable equilibrium
/// to a point whose search missed it, in which case its boundary lies further on.
/// </summary>
internal sealed class BoundarySurvey(StudyDefinition study, BranchSolver solver, Prober prober)
{
    private const int MostRounds = 48;

    /// <summary>Stops nearer than this share of an edge are one.</summary>
    private const double SameStop = 1e-6;

    private readonly ContourGrid grid = prober.Grid;
    private readonly Dictionary<long, List<Equilibrium>> known = [];
    private readonly Dictionary<Edge, List<double>> stops = [];
    private readonly Dictionary<Edge, List<double>> searchedBetween = [];
    private readonly List<Vertex> vertices = [];

    public List<Vertex> Run(Edge[] edges)
    {
        SearchPoints(edges.SelectMany(edge => new[] { edge.Start, grid.End(edge) }));
        List<BranchWalk> walks =
        [
            .. edges.SelectMany(edge => known[edge.Start].Select(seed => Walk(new Spot(edge, 0), seed, 1))
                .Concat(known[grid.End(edge)].Select(seed => Walk(new Spot(edge, 1), seed, -1)))),
        ];
        var budget = 16 * walks.Count + 4096;
        for (var round = 0; round < MostRounds && walks.Count > 0 && (budget -= walks.Count) > 0; round++)
        {
            Finish(walks);
            walks = [.. FromGaps(walks), .. FromMissedEquilibria(walks)];
        }

        return Distinct();
    }

    private static List<double> On(Dictionary<Edge, List<double>> lists, Edge edge) => lists.TryGetValue(edge, out var list) ? list : lists[edge] = [];

    private BranchWalk Walk(Spot start, Equilibrium seed, int heading) => new(start, seed, heading, grid.Resolution(start.Edge));

    private void SearchPoints(IEnumerable<long> points)
    {
        long[] fresh = [.. points.Distinct().Where(point => !known.ContainsKey(point))];
        foreach (var (point, equilibria) in fresh.Zip(prober.Map(fresh.Select(point => new Spot(new Edge(point, 0), 0)), solver.Search)))
        {
            known[point] = equilibria;
        }
    }

    private void Finish(List<BranchWalk> walks)
    {
        var families = prober.Map(walks, (share, runner) =>
        {
            BranchWalk.Run(share, solver, runner);
            return Bifurcations.Classify(share, study.Model, solver, runner);
        });
        foreach (var (walk, family) in walks.Zip(families).Where(pair => pair.First.Stopped))
        {
            On(stops, walk.Edge).Add(walk.Stop.Fraction);
            if (family is not null)
            {
                vertices.Add(Place(family, walk.Stop));
            }
        }
    }

    /// <summary>Round thresholds often fall on points of the grid, and are then found from several edges.</summary>
    private Vertex Place(Family family, Spot spot)
    {
        var within = Math.Max(1e-8, 10 * grid.Resolution(spot.Edge));
        return spot.Fraction > within && spot.Fraction < 1 - within
            ? new Vertex(family, spot)
            : new Vertex(family, new Spot(new Edge(spot.Fraction < 0.5 ? spot.Edge.Start : grid.End(spot.Edge), 0), 0), VertexRole.OnPoint);
    }

    private IEnumerable<BranchWalk> FromGaps(List<BranchWalk> finished)
    {
        var middles = new List<Spot>();
        foreach (var edge in finished.Where(walk => walk.Stopped).Select(walk => walk.Edge).Distinct())
        {
            stops[edge].Sort();
            foreach (var (from, to) in stops[edge].Zip(stops[edge].Skip(1)))
            {
                if (to - from > SameStop && !On(searchedBetween, edge).Exists(fraction => from < fraction && fraction < to))
                {
                    middles.Add(new Spot(edge, (from + to) / 2));
                    searchedBetween[edge].Add(middles[^1].Fraction);
                }
            }
        }

        return middles.Zip(prober.Map(middles, solver.Search))
            .SelectMany(middle => middle.Second.SelectMany(seed => new[] { Walk(middle.First, seed, 1), Walk(middle.First, seed, -1) }));
    }

    private List<BranchWalk> FromMissedEquilibria(List<BranchWalk> finished)
    {
        var arrivals = finished.Where(walk => walk.Arrived && !walk.Last.Unstable)
            .Select(walk => (Point: walk.Heading > 0 ? grid.End(walk.Edge) : walk.Edge.Start, Equilibrium: walk.Last)).ToList();
        SearchPoints(arrivals.Select(arrival => arrival.Point));
        var walks = new List<BranchWalk>();
        foreach (var (point, equilibrium) in arrivals)
        {
            if (known[point].Exists(other => other.Distance(equilibrium, other.Scale(equilibrium)) < 1e-5))
            {
                continue;
            }

            known[point].Add(equilibrium);
            for (var direction = 0; direction < grid.Directions; direction++)
            {
                Edge onwards = new(point, direction), backwards = new(point - grid.Stride(direction), direction);
                walks.AddRange(grid.Has(onwards) ? [Walk(new Spot(onwards, 0), equilibrium, 1)] : []);
                walks.AddRange(grid.Position(point, direction) > 0 ? [Walk(new Spot(backwards, 1), equilibrium, -1)] : []);
            }
        }

        return walks;
    }

    /// <summary>
    /// Keeps one of the vertices that walks from either side gave the same boundary. A branch that splits off another looks
    /// like a fold from its own side, so a crossing of branches, named if possible, takes precedence.
    /// </summary>
    private List<Vertex> Distinct()
    {
        static bool Covers(Family kept, Family other) =>
            kept == other || (kept.Kind == ContourKind.Transcritical && other is { Kind: not ContourKind.Hopf, Quantity: null });

        var distinct = new List<Vertex>();
        foreach (var onEdge in vertices.GroupBy(vertex => vertex.Spot.Edge))
        {
            var first = distinct.Count;
            foreach (var vertex in onEdge.OrderBy(vertex => (vertex.Family.Kind, vertex.Family.Quantity is null)))
            {
                if (!distinct.Skip(first).Any(kept =>
                    Covers(kept.Family, vertex.Family) && Math.Abs(kept.Spot.Fraction - vertex.Spot.Fraction) <= SameStop))
                {
                    distinct.Add(vertex);
                }
            }
        }

        return distinct;
    }
}
