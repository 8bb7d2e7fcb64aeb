namespace SweepEngine.Contours.Boundaries;

/// <summary>What the walks along one edge have found. Places are fractions of the edge.</summary>
internal sealed class EdgeFindings
{
    /// <summary>Stops nearer than this are one.</summary>
    private const double SameStop = 1e-6;

    private readonly List<double> stops = [];
    private readonly List<double> searched = [];
    private readonly List<Vertex> vertices = [];

    /// <summary>The equilibrium at a boundary past which its branch goes on.</summary>
    private Equilibrium? crossing;
    private double crossingAt;

    public IEnumerable<Vertex> Vertices => vertices;

    public void AddStop(double fraction, Equilibrium last, Family? family)
    {
        stops.Add(fraction);
        if (crossing is null && family is { Kind: not ContourKind.Fold })
        {
            (crossing, crossingAt) = (last, fraction);
        }
    }

    /// <summary>The place just short of that boundary, if there is one, as seen from one end.</summary>
    public double? ShortOfCrossing(double end) => crossing is null ? null : Math.Clamp(crossingAt + (end - 0.5) * SameStop, 0, 1);

    /// <summary>
    /// Whether a walk that has come up to that boundary is at the same equilibrium, and so has no more to find.
    /// </summary>
    public bool IsMetBy(BranchWalk walk) =>
        crossing is not null && walk.Last.Distance(crossing, walk.Seed.Scale(walk.Last)) < 1e-4;

    /// <summary>The middles of the stretches between stops that have not been searched, which then count as searched.</summary>
    public List<Spot> TakeGaps(Edge edge)
    {
        stops.Sort();
        var middles = new List<Spot>();
        for (var i = 1; i < stops.Count; i++)
        {
            var (from, to) = (stops[i - 1], stops[i]);
            if (to - from > SameStop && !searched.Exists(fraction => from < fraction && fraction < to))
            {
                searched.Add((from + to) / 2);
                middles.Add(new Spot(edge, searched[^1]));
            }
        }

        return middles;
    }

    /// <summary>Keeps one of the vertices that different walks give the same boundary.</summary>
    public void Add(Vertex vertex)
    {
        if (!vertices.Exists(kept => Covers(kept, vertex)))
        {
            vertices.RemoveAll(kept => Covers(vertex, kept));
            vertices.Add(vertex);
        }
    }

    /// <summary>
    /// A branch that splits off another looks like a fold from its own side, so a crossing of branches takes precedence.
    /// </summary>
    private static bool Covers(Vertex a, Vertex b) =>
        Math.Abs(a.Spot.Fraction - b.Spot.Fraction) <= SameStop && (a.Family == b.Family
            || (a.Family.Kind == ContourKind.Transcritical && b.Family is { Kind: not ContourKind.Hopf, Quantity: null }));
}
