namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// A period, from phase 0 to 1, cut into intervals for collocation. An orbit on it is an array that begins with the
/// coordinates at each interval's nodes in turn: its start, and then its stages. A <i>place</i> runs from 0 to 1 in one
/// interval.
/// </summary>
/// <param name="edges">Rising from 0 to 1.</param>
/// <param name="size">The number of coordinates.</param>
internal sealed class Mesh(double[] edges, int size)
{
    /// <summary>Bounds the work of a step. A cycle that needs more ends its branch.</summary>
    public const int MostIntervals = 1500;

    /// <summary>
    /// Rates at an interval's ends are taken this far inside it, since a forcing may jump on the edge.
    /// </summary>
    public const double JustInside = 1e-9;

    /// <summary>Enough for a sine to meet the target error, and for the norms, which see only the starts.</summary>
    private const int FewestIntervals = 12;

    /// <summary>
    /// One adaptation turns an interval into between so many, since an estimate far from the target is unreliable.
    /// </summary>
    private const double LeastSplit = 0.4, MostSplit = 6;

    /// <summary>
    /// An interval gets at least this fraction of its neighbours' density, because its own estimate can be small by
    /// chance, and a front may move into it.
    /// </summary>
    private const double NeighbourFraction = 0.7;

    /// <summary>A neighbour splits an interval into no more than this, or fine ones would spread everywhere.</summary>
    private const double MostSplitByNeighbour = 1.2;

    /// <summary>Keeps rounding from adding an interval where a whole number is needed.</summary>
    private const double CountSlack = 1e-9;

    /// <summary>
    /// Halving drops the edges from here on, since one just short of the middle would leave a sliver.
    /// </summary>
    private const double NearlyHalf = 0.4999;

    public int Count => edges.Length - 1;

    /// <summary>How many numbers of an orbit belong to one interval.</summary>
    public int Width => (CollocationScheme.Stages + 1) * size;

    /// <summary>How many numbers an orbit has. In a cycle's unknowns the free parameters follow them.</summary>
    public int OrbitLength => Count * Width;

    public static Mesh Uniform(int size) =>
        new([.. Enumerable.Range(0, FewestIntervals + 1).Select(i => (double)i / FewestIntervals)], size);

    public double Phase(int interval, double place = 0) => edges[interval] + place * Length(interval);

    public double Length(int interval) => edges[interval + 1] - edges[interval];

    public Span<double> Nodes(double[] orbit, int interval) => orbit.AsSpan(interval * Width, Width);

    /// <summary>The coordinates at an interval's start. After the last interval comes the first.</summary>
    public Span<double> Start(double[] orbit, int interval) => orbit.AsSpan(interval % Count * Width, size);

    /// <summary>Interpolates an orbit at a place in an interval.</summary>
    public void Within(double[] orbit, int interval, double place, Span<double> coordinates)
    {
        Span<double> weights = stackalloc double[CollocationScheme.Stages + 1];
        CollocationScheme.Gauss.LagrangeBasis(place, weights);
        CollocationScheme.Combine(weights, Nodes(orbit, interval), coordinates);
    }

    /// <summary>Interpolates an orbit at a phase, which may be any number.</summary>
    public void At(double[] orbit, double phase, Span<double> coordinates)
    {
        phase -= Math.Floor(phase);
        var interval = IntervalOf(edges, phase);
        Within(orbit, interval, (phase - edges[interval]) / Length(interval), coordinates);
    }

    /// <summary>An orbit with given coordinates at each phase, and some numbers after it.</summary>
    public double[] Sample(Action<double, Span<double>> coordinatesAt, params ReadOnlySpan<double> rest)
    {
        const int NodesInInterval = CollocationScheme.Stages + 1;
        var orbit = new double[OrbitLength + rest.Length];
        for (var at = 0; at < Count * NodesInInterval; at++)
        {
            var (interval, node) = Math.DivRem(at, NodesInInterval);
            coordinatesAt(Phase(interval, CollocationScheme.Gauss.Nodes[node]), orbit.AsSpan(at * size, size));
        }

        rest.CopyTo(orbit.AsSpan(OrbitLength));
        return orbit;
    }

    /// <summary>Interpolates an orbit from another mesh onto this one, and keeps the numbers after it.</summary>
    public double[] Transfer(double[] orbit, Mesh from) =>
        Sample((phase, into) => from.At(orbit, phase, into), orbit.AsSpan(from.OrbitLength));

    /// <summary>For the same orbit gone round twice.</summary>
    public Mesh Doubled() =>
        new([.. edges.Select(edge => edge / 2), .. edges.Skip(1).Select(edge => 0.5 + edge / 2)], size);

    /// <summary>For an orbit that repeats after half of this one.</summary>
    public Mesh Halved() => new([.. edges.Where(edge => edge < NearlyHalf).Select(edge => 2 * edge), 1], size);

    public Mesh WithCoordinates(int count) => new(edges, count);

    /// <summary>Adapts the mesh by de Boor's equidistribution, so that every interval would have the error 1.</summary>
    /// <param name="errors">Each interval's error now, which goes as its length to the power of its nodes.</param>
    /// <param name="breaks">Rising phases that must be edges.</param>
    public Mesh Equidistributed(double[] errors, double[] breaks)
    {
        double Density(int j)
        {
            var split = Math.Pow(errors[j], 1.0 / (CollocationScheme.Stages + 1));
            return Math.Clamp(split, LeastSplit, MostSplit) / Length(j);
        }

        // How many intervals are needed up to each present edge.
        var needed = new double[edges.Length];
        for (var j = 0; j < Count; j++)
        {
            var ofNeighbours = Math.Max(Density((j + 1) % Count), Density((j + Count - 1) % Count));
            var byNeighbours = Math.Min(ofNeighbours * NeighbourFraction, MostSplitByNeighbour / Length(j));
            var density = Math.Max(Math.Max(Density(j), byNeighbours), FewestIntervals);
            needed[j + 1] = needed[j] + density * Length(j);
        }

        var shortage = Math.Max(1, needed[^1] / MostIntervals);
        List<double> adapted = [0];
        foreach (var end in breaks.Append(1))
        {
            var from = Interpolate(edges, needed, adapted[^1]);
            var to = Interpolate(edges, needed, end);
            var count = (int)Math.Ceiling((to - from) / shortage - CountSlack);
            for (var i = 1; i < count; i++)
            {
                adapted.Add(Interpolate(needed, edges, from + (to - from) * i / count));
            }

            adapted.Add(end);
        }

        return new Mesh([.. adapted], size);
    }

    private static int IntervalOf(double[] rising, double value)
    {
        var found = Array.BinarySearch(rising, value);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, rising.Length - 2);
    }

    private static double Interpolate(double[] xs, double[] ys, double x)
    {
        var i = IntervalOf(xs, x);
        return ys[i] + (ys[i + 1] - ys[i]) * (x - xs[i]) / (xs[i + 1] - xs[i]);
    }
}
