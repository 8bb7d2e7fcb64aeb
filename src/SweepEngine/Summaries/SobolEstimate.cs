using SweepEngine.Planning;

namespace SweepEngine.Summaries;

/// <summary>
/// The Sobol indices of one quantity over one sample. The values come in Saltelli's groups, whose <i>members</i> are
/// the draws A and B, and then A with each parameter in turn taken from B. It sees them twice: for their mean and
/// range, and then centred and scaled by those, which keeps the sums accurate for a quantity of any size.
/// </summary>
internal sealed class SobolEstimate(int parameters)
{
    /// <summary>A quantity whose range is a smaller fraction of its size varies by rounding alone.</summary>
    private const double ConstantTolerance = 1e-12;

    private const int MemberA = 0, MemberB = 1, FirstMixedMember = 2;

    private readonly double[] group = new double[SaltelliSequence.GroupSize(parameters)];
    private double mean;
    private long counted;
    private double least = double.PositiveInfinity;
    private double most = double.NegativeInfinity;

    /// <summary>For each parameter.</summary>
    public SobolSums[] Sums { get; } = new SobolSums[parameters];

    /// <summary>The number of points that have no value.</summary>
    public long Missing { get; private set; }

    private bool Varies => most - least > ConstantTolerance * Math.Max(Math.Abs(least), Math.Abs(most));

    /// <summary>The first reading. Only A and B count in the mean, since only they are independent draws.</summary>
    public void AddToScale(int member, double value)
    {
        if (double.IsNaN(value))
        {
            Missing++;
            return;
        }

        least = Math.Min(least, value);
        most = Math.Max(most, value);
        if (member < FirstMixedMember)
        {
            counted++;
            mean += (value - mean) / counted;
        }
    }

    /// <summary>The second reading.</summary>
    public void AddToSums(int member, double value)
    {
        // Multiplying by 0 keeps a missing value NaN.
        group[member] = Varies ? (value - mean) / (most - least) : 0 * value;
        if (member < group.Length - 1)
        {
            return;
        }

        for (var parameter = 0; parameter < parameters; parameter++)
        {
            Sums[parameter].Add(group[MemberA], group[MemberB], group[FirstMixedMember + parameter]);
        }
    }
}
