namespace SweepEngine.Summaries;

/// <summary>An index and its 95% interval.</summary>
internal readonly record struct SobolIndex(double Value, double Low, double High);

/// <summary>
/// The running sums for one quantity and one parameter. The first-order index is Saltelli's estimator and the total is
/// Jansen's. Each is a ratio of two means over the groups, so the delta method gives its error from sums of products.
/// </summary>
internal struct SobolSums
{
    /// <summary>The 97.5% quantile of the normal distribution.</summary>
    private const double NormalQuantile = 1.959963984540054;

    private double varianceSum;
    private double varianceSquares;
    private NumeratorSums firstOrder;
    private NumeratorSums total;

    /// <summary>The groups that had all three values.</summary>
    public long Count { get; private set; }

    public readonly SobolIndex FirstOrder => Estimate(firstOrder);

    public readonly SobolIndex Total => Estimate(total);

    /// <summary>The values at A, at B, and at A with this parameter from B, each less the quantity's mean.</summary>
    public void Add(double a, double b, double mixed)
    {
        if (double.IsNaN(a + b + mixed))
        {
            return;
        }

        var variance = (a * a + b * b) / 2;
        Count++;
        varianceSum += variance;
        varianceSquares += variance * variance;
        firstOrder = firstOrder.Plus(b * (mixed - a), variance);
        total = total.Plus((mixed - a) * (mixed - a) / 2, variance);
    }

    private readonly SobolIndex Estimate(NumeratorSums numerator)
    {
        var index = Count > 1 ? numerator.Sum / varianceSum : double.NaN;

        // The sum of (term - index * variance)² over the groups, which rounding could make negative.
        var residuals = numerator.Squares - 2 * index * numerator.TimesVariance + index * index * varianceSquares;
        var halfWidth = NormalQuantile * Math.Sqrt(Math.Max(0, residuals) * Count / (Count - 1)) / varianceSum;
        return new SobolIndex(index, index - halfWidth, index + halfWidth);
    }

    private readonly record struct NumeratorSums(double Sum, double Squares, double TimesVariance)
    {
        public NumeratorSums Plus(double term, double variance) =>
            new(Sum + term, Squares + term * term, TimesVariance + term * variance);
    }
}
