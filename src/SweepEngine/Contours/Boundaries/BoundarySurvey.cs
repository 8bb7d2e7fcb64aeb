namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Walks the equilibria of both ends along each edge that is suspected of a boundary, and then follows up what the walks
/// show: a stretch between two stops may hold equilibria that neither end has, and a walk may carry a stable equilibrium
/// to a point whose search missed it, or that lies right on its boundary, which is then to be found on the next edge.
/// </summary>
internal sealed class BoundarySurvey(BranchSolver solver, Bifurcations bifurcations, Prober prober)
{
    private const int MostRounds = 48;

    private readonly ContourGrid grid = prober.Grid;
    private readonly Dictionary<long, List<Equilibrium>> known = [];
    private readonly Dictionary<Edge, EdgeFindings> findings = [];
    private readonly HashSet<long> leftFromBoundary = [];

    public List<Vertex> Run(Edge[] edges)
    {
        SearchPoints([.. edges.Select(edge => edge.Start), .. edges.Select(grid.End)]);

        // An invasion is placed best from the side without the invader. The other side then needs only to come up to it.
        Spot[] firstEnds = [.. edges.Select(edge => new Spot(edge, MostSpecies(edge.Start) <= MostSpecies(grid.End(edge)) ? 0 : 1))];
        var walks = Finish([.. firstEnds.SelectMany(end => Walks(end, known[PointAt(end)], 1 - end.Fraction))]);
        var answering = Finish([.. firstEnds.Select(end => end with { Fraction = 1 - end.Fraction }).SelectMany(WalksToMeet)]);
        walks.AddRange(answering);
        walks.AddRange(Finish([.. answering.Where(walk => walk.Arrived && !On(walk.Edge).IsMetBy(walk)).Select(walk => walk.Onwards())]));

        var budget = 16 * walks.Count + 4096;
        for (var round = 0; round < MostRounds && walks.Count > 0 && (budget -= walks.Count) > 0; round++)
        {
            walks = Finish([.. FromGaps(walks), .. FromMissedEquilibria(walks)]);
        }

        return [.. findings.Values.SelectMany(edge => edge.Vertices)];
    }

    private EdgeFindings On(Edge edge) => findings.TryGetValue(edge, out var found) ? found : findings[edge] = new EdgeFindings();

    private long PointAt(Spot spot) => spot.Fraction < 0.5 ? spot.Edge.Start : grid.End(spot.Edge);

    private int MostSpecies(long point) => known[point].Count == 0 ? 0 : known[point].Max(found => found.State.Count(value => value != 0));

    private IEnumerable<BranchWalk> Walks(Spot start, List<Equilibrium> seeds, double goal) =>
        seeds.Select(seed => new BranchWalk(start, seed, goal, grid.Resolution(start.Edge)));

    private IEnumerable<BranchWalk> WalksToMeet(Spot end) =>
        Walks(end, known[PointAt(end)], On(end.Edge).ShortOfCrossing(end.Fraction) ?? 1 - end.Fraction);

    private void SearchPoints(long[] points)
    {
        Spot[] fresh = [.. points.Where(point => known.TryAdd(point, [])).Select(point => new Spot(new Edge(point, 0), 0))];
        var found = prober.Map(fresh, solver.Search);
        for (var i = 0; i < fresh.Length; i++)
        {
            known[fresh[i].Edge.Start] = found[i];
        }
    }

    private List<BranchWalk> Finish(List<BranchWalk> walks)
    {
        var families = prober.Map(walks, (share, runner) =>
        {
            BranchWalk.Run(share, solver, runner);
            return bifurcations.Classify(share, runner);
        });
        for (var i = 0; i < walks.Count; i++)
        {
            if (walks[i].Stopped)
            {
                On(walks[i].Edge).AddStop(walks[i], families[i]);
                Place(ChangesNothing(walks[i], families[i]) ? null : families[i], walks[i].Stop);
            }
        }

        return walks;
    }

    /// <summary>
    /// The fold of an unstable equilibrium shows on the map only if the community changes there. Otherwise it is met just
    /// where it runs close to another boundary, and would be drawn in scraps.
    /// </summary>
    private bool ChangesNothing(BranchWalk walk, Family? family) =>
        family?.Kind == ContourKind.Fold && walk.Last.Unstable
        && known.GetValueOrDefault(PointAt(new Spot(walk.Edge, walk.Goal)), []).Exists(walk.Last.HasTheSpeciesOf);

    /// <summary>Round thresholds often fall on points of the grid, and are then found from several edges.</summary>
    private void Place(Family? family, Spot spot)
    {
        if (family is not null)
        {
            var onPoint = Math.Min(spot.Fraction, 1 - spot.Fraction) <= Math.Max(1e-8, 10 * grid.Resolution(spot.Edge));
            var vertex = onPoint ? new Vertex(family, new Spot(new Edge(PointAt(spot), 0), 0), VertexRole.OnPoint) : new Vertex(family, spot);
            On(vertex.Spot.Edge).Add(vertex);
        }
    }

    private List<BranchWalk> FromGaps(List<BranchWalk> finished)
    {
        Spot[] middles = [.. finished.Where(walk => walk.Stopped).SelectMany(walk => On(walk.Edge).TakeGaps(walk.Edge))];
        var found = prober.Map(middles, solver.Search);
        return [.. middles.SelectMany((middle, i) => Walks(middle, found[i], 0).Concat(Walks(middle, found[i], 1)))];
    }

    private List<BranchWalk> FromMissedEquilibria(List<BranchWalk> finished)
    {
        var arrivals = finished.FindAll(walk => walk is { Arrived: true, Goal: 0 or 1, Last.Unstable: false });
        long[] points = [.. arrivals.Select(walk => PointAt(new Spot(walk.Edge, walk.Goal)))];
        SearchPoints(points);
        var walks = new List<BranchWalk>();
        for (var i = 0; i < points.Length; i++)
        {
            var (point, missed) = (points[i], arrivals[i].Last);
            var isNew = !known[point].Exists(other => other.Distance(missed, other.Scale(missed)) < 1e-5);
            var isOnBoundary = Math.Abs(missed.Growth) < 1e-6 * Math.Abs(arrivals[i].Seed.Growth) && leftFromBoundary.Add(point);
            if (!isNew && !isOnBoundary)
            {
                continue;
            }

            known[point].AddRange(isNew ? [missed] : []);
            for (var direction = 0; direction < grid.Directions; direction++)
            {
                Edge onwards = new(point, direction), backwards = new(point - grid.Stride(direction), direction);
                walks.AddRange(grid.Has(onwards) ? Walks(new Spot(onwards, 0), [missed], 1) : []);
                walks.AddRange(grid.Position(point, direction) > 0 ? Walks(new Spot(backwards, 1), [missed], 0) : []);
            }
        }

        return walks;
    }
}
