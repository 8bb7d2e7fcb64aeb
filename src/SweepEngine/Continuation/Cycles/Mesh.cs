namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// A period, from phase 0 to 1, cut into intervals. An orbit on it is an array that begins with the coordinates at each
/// interval's nodes in turn.
/// </summary>
/// <param name="edges">Rising from 0 to 1.</param>
/// <param name="size">The number of coordinates.</param>
internal sealed class Mesh(double[] edges, int size)
{
    public const int FewestIntervals = 12;
    public const int MostIntervals = 1500;

    public int Count => edges.Length - 1;

    /// <summary>The numbers of one interval.</summary>
    public int Width => (Scheme.Stages + 1) * size;

    /// <summary>Where the numbers that follow the orbit begin.</summary>
    public int End => Count * Width;

    public static Mesh Even(int size) =>
        new([.. Enumerable.Range(0, FewestIntervals + 1).Select(i => (double)i / FewestIntervals)], size);

    public double Phase(int interval, double place = 0) => edges[interval] + place * Length(interval);

    public double Length(int interval) => edges[interval + 1] - edges[interval];

    public Span<double> Nodes(double[] orbit, int interval) => orbit.AsSpan(interval * Width, Width);

    public Span<double> Start(double[] orbit, int interval) => orbit.AsSpan(interval % Count * Width, size);

    public void Within(double[] orbit, int interval, double place, Span<double> coordinates)
    {
        Span<double> weights = stackalloc double[Scheme.Stages + 1];
        Scheme.Gauss.Basis(place, weights);
        Scheme.Combine(weights, Nodes(orbit, interval), coordinates);
    }

    /// <summary>The phase may be any number.</summary>
    public void At(double[] orbit, double phase, Span<double> coordinates)
    {
        phase -= Math.Floor(phase);
        var found = Array.BinarySearch(edges, phase);
        var interval = Math.Min(Count - 1, found >= 0 ? found : ~found - 1);
        Within(orbit, interval, (phase - edges[interval]) / Length(interval), coordinates);
    }

    /// <summary>An orbit with given coordinates at each phase, and some numbers after it.</summary>
    public double[] Sample(Action<double, Span<double>> coordinatesAt, params ReadOnlySpan<double> rest)
    {
        var orbit = new double[End + rest.Length];
        for (var node = 0; node < Count * (Scheme.Stages + 1); node++)
        {
            var (interval, place) = Math.DivRem(node, Scheme.Stages + 1);
            coordinatesAt(Phase(interval, Scheme.Gauss.Nodes[place]), orbit.AsSpan(node * size, size));
        }

        rest.CopyTo(orbit.AsSpan(End));
        return orbit;
    }

    public double[] Transfer(double[] orbit, Mesh from) =>
        Sample((phase, into) => from.At(orbit, phase, into), orbit.AsSpan(from.End));

    /// <summary>For the same orbit gone round twice.</summary>
    public Mesh Doubled() => new([.. edges.Select(edge => edge / 2), .. edges.Skip(1).Select(edge => 0.5 + edge / 2)], size);

    /// <summary>For an orbit that repeats after half of this one.</summary>
    public Mesh Halved() => new([.. edges.Where(edge => edge < 0.4999).Select(edge => 2 * edge), 1], size);

    public Mesh For(int coordinates) => new(edges, coordinates);

    /// <summary>The mesh on which every interval would have the error 1, given each one's error now.</summary>
    /// <param name="errors">For each interval.</param>
    /// <param name="breaks">Rising phases that must be edges.</param>
    public Mesh Fitted(double[] errors, double[] breaks)
    {
        double Density(int j) => Math.Clamp(Math.Pow(errors[j], 1.0 / (Scheme.Stages + 1)), 0.4, 6) / Length(j);

        // An estimate can be small by chance, and a front may move into the interval beside it.
        var totals = new double[edges.Length];
        for (var j = 0; j < Count; j++)
        {
            var beside = Math.Min(Math.Max(Density((j + 1) % Count), Density((j + Count - 1) % Count)) * 0.7, 1.2 / Length(j));
            totals[j + 1] = totals[j] + Math.Max(Math.Max(Density(j), beside), FewestIntervals) * Length(j);
        }

        var thinning = Math.Max(1, totals[^1] / MostIntervals);
        List<double> fitted = [0];
        foreach (var end in (double[])[.. breaks, 1])
        {
            double from = Interpolate(edges, totals, fitted[^1]), to = Interpolate(edges, totals, end);
            var count = (int)Math.Ceiling((to - from) / thinning - 1e-9);
            fitted.AddRange(Enumerable.Range(1, Math.Max(0, count - 1))
                .Select(i => Interpolate(totals, edges, from + (to - from) * i / count)));
            fitted.Add(end);
        }

        return new([.. fitted], size);
    }

    private static double Interpolate(double[] xs, double[] ys, double x)
    {
        var found = Array.BinarySearch(xs, x);
        var i = Math.Clamp(found >= 0 ? found : ~found - 1, 0, xs.Length - 2);
        return ys[i] + (ys[i + 1] - ys[i]) * (x - xs[i]) / (xs[i + 1] - xs[i]);
    }
}
