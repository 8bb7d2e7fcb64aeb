namespace SweepEngine.Summaries;

/// <summary>An index and its 95% interval.</summary>
internal readonly record struct SobolIndex(double Value, double Low, double High);

/// <summary>
/// The running sums for one quantity and one parameter. The first-order index is Saltelli's estimator and the total is
/// Jansen's. Each is a ratio of two means over the groups, so the delta method gives its error from sums of products.
/// </summary>
internal struct SobolSums
{
    private const double Normal975 = 1.959963984540054;

    private double variance;
    private double varianceSquared;
    private Numerator first;
    private Numerator total;

    public long Count { get; private set; }

    public readonly SobolIndex First => Estimate(first);

    public readonly SobolIndex Total => Estimate(total);

    /// <summary>The values at A, at B, and at A with this parameter from B, each less the quantity's mean.</summary>
    public void Add(double a, double b, double mixed)
    {
        if (double.IsNaN(a + b + mixed))
        {
            return;
        }

        var spread = (a * a + b * b) / 2;
        Count++;
        variance += spread;
        varianceSquared += spread * spread;
        first = first.Plus(b * (mixed - a), spread);
        total = total.Plus((mixed - a) * (mixed - a) / 2, spread);
    }

    private readonly SobolIndex Estimate(Numerator part)
    {
        var ratio = Count > 1 ? part.Sum / variance : double.NaN;
        var residual = Math.Max(0, part.Squares - 2 * ratio * part.WithVariance + ratio * ratio * varianceSquared);
        var reach = Normal975 * Math.Sqrt(residual * Count / (Count - 1)) / variance;
        return new SobolIndex(ratio, ratio - reach, ratio + reach);
    }

    private readonly record struct Numerator(double Sum, double Squares, double WithVariance)
    {
        public Numerator Plus(double term, double spread) => new(Sum + term, Squares + term * term, WithVariance + term * spread);
    }
}
