using SweepEngine.Planning;

namespace SweepEngine.Summaries;

/// <summary>
/// The indices of one quantity over one sample. It sees the values twice, in order: for their mean and range, and then
/// centred and scaled by those, which keeps the sums accurate for a quantity of any size.
/// </summary>
internal sealed class SobolEstimate(int parameters)
{
    /// <summary>A quantity whose range is a smaller share of its size varies by rounding alone.</summary>
    private const double Rounding = 1e-12;

    private readonly double[] group = new double[SaltelliSequence.GroupSize(parameters)];
    private double mean;
    private long counted;
    private double least = double.PositiveInfinity;
    private double most = double.NegativeInfinity;

    public SobolSums[] Sums { get; } = new SobolSums[parameters];

    /// <summary>The points that have no value.</summary>
    public long Missing { get; private set; }

    public bool Varies => most - least > Rounding * Math.Max(Math.Abs(least), Math.Abs(most));

    public void Survey(int member, double value)
    {
        if (double.IsNaN(value))
        {
            Missing++;
            return;
        }

        (least, most) = (Math.Min(least, value), Math.Max(most, value));
        if (member < 2)
        {
            mean += (value - mean) / ++counted;
        }
    }

    public void Add(int member, double value)
    {
        group[member] = Varies ? (value - mean) / (most - least) : 0 * value;
        for (var parameter = 0; member == group.Length - 1 && parameter < parameters; parameter++)
        {
            Sums[parameter].Add(group[0], group[1], group[2 + parameter]);
        }
    }
}
