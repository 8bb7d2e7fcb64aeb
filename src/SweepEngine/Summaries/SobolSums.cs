using System.Numerics.Tensors;

namespace SweepEngine.Summaries;

/// <summary>An index and its 95% interval.</summary>
internal readonly record struct SobolIndex(double Value, double Low, double High);

/// <summary>
/// The running sums of one quantity, for all parameters. The first-order index is Saltelli's estimator and the total is
/// Jansen's. Each is a ratio of two means over the groups, so the delta method gives its error from sums of products.
/// Vectors run across the parameters and never along a sum, so each sum takes its terms in the groups' order, and has
/// the same bits at any vector width.
/// </summary>
internal sealed class SobolSums(int parameters)
{
    /// <summary>The 97.5% quantile of the normal distribution.</summary>
    private const double NormalQuantile = 1.959963984540054;

    // The sums are a table with a column for each parameter. A row for each of three terms is followed by rows for
    // those times the variance, for the squares of the two numerators, and for the count.
    private const int FirstOrderRow = 0, TotalRow = 1, VarianceRow = 2;
    private const int TimesVariance = 3, Squared = 6, CountRow = 8, Rows = 9;

    private readonly double[] sums = new double[Rows * parameters];

    /// <summary>What one group adds to each sum.</summary>
    private readonly double[] terms = new double[Rows * parameters];

    /// <summary>The groups that had all three values.</summary>
    public long Count(int parameter) => (long)Sum(CountRow, parameter);

    public SobolIndex FirstOrder(int parameter) => Estimate(FirstOrderRow, parameter);

    public SobolIndex Total(int parameter) => Estimate(TotalRow, parameter);

    /// <summary>The values at A, at B, and at A with each parameter from B, all less the quantity's mean.</summary>
    public void Add(double a, double b, ReadOnlySpan<double> mixed)
    {
        var variance = (a * a + b * b) / 2;
        var change = Terms(TotalRow);
        TensorPrimitives.Subtract(mixed, a, change);
        TensorPrimitives.Multiply(change, b, Terms(FirstOrderRow));
        TensorPrimitives.Multiply(change, change, change);
        TensorPrimitives.Multiply(change, 0.5, Terms(TotalRow));
        Terms(VarianceRow).Fill(variance);
        TensorPrimitives.Multiply(Terms(FirstOrderRow, 3), variance, Terms(TimesVariance, 3));
        TensorPrimitives.Multiply(Terms(FirstOrderRow, 2), Terms(FirstOrderRow, 2), Terms(Squared, 2));
        Terms(CountRow).Fill(1);
        for (var parameter = 0; parameter < parameters; parameter++)
        {
            if (double.IsNaN(a + b + mixed[parameter]))
            {
                LeaveOut(parameter);
            }
        }

        TensorPrimitives.Add(sums, terms, sums);
    }

    private void LeaveOut(int parameter)
    {
        for (var row = 0; row < Rows; row++)
        {
            Terms(row)[parameter] = 0;
        }
    }

    private Span<double> Terms(int row, int rows = 1) => terms.AsSpan(row * parameters, rows * parameters);

    private double Sum(int row, int parameter) => sums[row * parameters + parameter];

    private SobolIndex Estimate(int numerator, int parameter)
    {
        var count = Count(parameter);
        var variance = Sum(VarianceRow, parameter);
        var index = count > 1 ? Sum(numerator, parameter) / variance : double.NaN;

        // The sum of (term - index * variance)² over the groups, which rounding could make negative.
        var residuals = Sum(Squared + numerator, parameter)
            - 2 * index * Sum(TimesVariance + numerator, parameter)
            + index * index * Sum(TimesVariance + VarianceRow, parameter);
        var halfWidth = NormalQuantile * Math.Sqrt(Math.Max(0, residuals) * count / (count - 1)) / variance;
        return new SobolIndex(index, index - halfWidth, index + halfWidth);
    }
}
