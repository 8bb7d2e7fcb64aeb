namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Walks the equilibria of both ends along each edge that is suspected of a boundary, and then follows up what the walks
/// show: a stretch between two stops may hold equilibria that neither end has, and a walk may carry a stable equilibrium
/// to a point whose search missed it, or that lies right on its boundary, which is then to be found further on.
/// </summary>
internal sealed class BoundarySurvey(BranchSolver solver, Bifurcations bifurcations, Prober prober)
{
    private const int MostRounds = 6;

    /// <summary>Enough to fill the workers' batches; the walks of all edges of a large map would take much memory.</summary>
    private const int EdgesTogether = 4096;

    private readonly ContourGrid grid = prober.Grid;
    private readonly Dictionary<long, List<Equilibrium>> known = [];
    private readonly Dictionary<Edge, EdgeFindings> findings = [];

    public List<Vertex> Run(IEnumerable<Edge> edges)
    {
        foreach (var some in edges.Chunk(EdgesTogether))
        {
            known.Clear();
            Survey(some);
        }

        return [.. findings.Values.SelectMany(edge => edge.Vertices)];
    }

    private void Survey(Edge[] edges)
    {
        SearchPoints([.. edges.Select(edge => edge.Start), .. edges.Select(grid.End)]);

        // An invasion is placed best from the side without the invader. The other side then needs only to come up to it.
        Spot[] firstEnds =
            [.. edges.Select(edge => new Spot(edge, MostSpecies(edge.Start) <= MostSpecies(grid.End(edge)) ? 0 : 1))];
        var walks = Finish([.. firstEnds.SelectMany(end => Walks(end, known[PointAt(end)], 1 - end.Fraction))]);
        var answering = Finish([.. firstEnds.Select(end => end with { Fraction = 1 - end.Fraction }).SelectMany(WalksToMeet)]);
        walks.AddRange(answering);
        var unfinished = answering.FindAll(walk => walk.Arrived && !On(walk.Edge).IsMetBy(walk));
        walks.AddRange(Finish(unfinished.ConvertAll(walk => walk.Onwards())));

        Finish(PastSurprises(walks));
        for (var round = 0; round < MostRounds && walks.Count > 0; round++)
        {
            walks = Finish(FromGaps(walks));
        }
    }

    private static Spot SpotOf(long point) => new(new Edge(point, 0), 0);

    private EdgeFindings On(Edge edge) => findings.TryGetValue(edge, out var found) ? found : findings[edge] = new EdgeFindings();

    private long PointAt(Spot spot) => spot.Fraction < 0.5 ? spot.Edge.Start : grid.End(spot.Edge);

    private int MostSpecies(long point) =>
        known[point].Count == 0 ? 0 : known[point].Max(found => found.State.Count(value => value != 0));

    private IEnumerable<BranchWalk> Walks(Spot start, List<Equilibrium> seeds, double goal) =>
        seeds.Select(seed => new BranchWalk(start, seed, goal, Math.Max(grid.Resolution(start.Edge), 1e-14 * Math.Abs(goal))));

    private IEnumerable<BranchWalk> WalksToMeet(Spot end) =>
        Walks(end, known[PointAt(end)], On(end.Edge).ShortOfCrossing(end.Fraction) ?? 1 - end.Fraction);

    private void SearchPoints(long[] points)
    {
        Spot[] fresh = [.. points.Where(point => known.TryAdd(point, [])).Select(SpotOf)];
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
                var stop = grid.OnOwnEdge(walks[i].Stop);
                On(stop.Edge).AddStop(stop.Fraction, walks[i].Last, families[i]);
                Place(ChangesNothing(walks[i], families[i]) ? null : families[i], stop);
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
        && known[PointAt(walk.FarEnd)].Exists(walk.Last.HasTheSpeciesOf);

    /// <summary>Round thresholds often fall on points of the grid, and are then found from several edges.</summary>
    private void Place(Family? family, Spot spot)
    {
        if (family is not null)
        {
            var onPoint = Math.Min(spot.Fraction, 1 - spot.Fraction) <= Math.Max(1e-8, 10 * grid.Resolution(spot.Edge));
            var vertex = onPoint ? new Vertex(family, SpotOf(PointAt(spot)), VertexRole.OnPoint) : new Vertex(family, spot);
            On(vertex.Spot.Edge).Add(vertex);
        }
    }

    private List<BranchWalk> FromGaps(List<BranchWalk> finished)
    {
        Spot[] middles = [.. finished.Where(walk => walk.Stopped).SelectMany(walk => On(walk.Edge).TakeGaps(walk.Edge))];
        var found = prober.Map(middles, solver.Search);
        return [.. middles.SelectMany((middle, i) => Walks(middle, found[i], 0).Concat(Walks(middle, found[i], 1)))];
    }

    /// <summary>
    /// Carries on, in the same line and if need be to the end of the range, each walk whose arrival was a surprise.
    /// </summary>
    private List<BranchWalk> PastSurprises(List<BranchWalk> finished)
    {
        var walks = new List<BranchWalk>();
        foreach (var walk in finished.Where(walk => walk is { Arrived: true, Goal: 0 or 1, Last.Unstable: false }))
        {
            var (end, arrival) = (new Spot(walk.Edge, walk.Goal), walk.Last);
            var wasMissed = !known[PointAt(end)].Exists(other => other.Distance(arrival, other.Scale(arrival)) < 1e-5);
            if (wasMissed || Math.Abs(arrival.Growth) < 1e-6 * Math.Abs(walk.Seed.Growth))
            {
                var position = grid.Position(walk.Edge.Start, walk.Edge.Direction);
                walks.AddRange(Walks(end, [arrival], (walk.Goal == 0 ? 0 : grid.Count(walk.Edge.Direction) - 1) - position));
            }
        }

        return walks;
    }
}
