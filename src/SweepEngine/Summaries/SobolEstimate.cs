using System.Numerics.Tensors;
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

    /// <summary>Enough that the values of a chaotic quantity are hardly ever all close together by chance.</summary>
    private const int OrdinaryWitnesses = 8;

    private const int MemberA = 0, MemberB = 1, FirstMixedMember = 2;

    private readonly double[] group = new double[SaltelliSequence.GroupSize(parameters)];
    private readonly List<long> firstPoints = [];
    private long pointOfLeast;
    private long pointOfMost;
    private double mean;
    private long counted;
    private double least = double.PositiveInfinity;
    private double most = double.NegativeInfinity;

    public SobolSums Sums { get; } = new(parameters);

    /// <summary>The number of points that have no value.</summary>
    public long Missing { get; private set; }

    public double Range => most - least;

    /// <summary>The points with the least and the greatest value, and the first few independent draws.</summary>
    public IEnumerable<long> Witnesses => [pointOfLeast, pointOfMost, .. firstPoints];

    /// <summary>Set between the readings if the values differ only by the solver's error.</summary>
    public bool IsNoise { get; set; }

    public bool Varies => !IsNoise && Range > ConstantTolerance * Math.Max(Math.Abs(least), Math.Abs(most));

    /// <summary>The first reading. Only A and B count in the mean, since only they are independent draws.</summary>
    public void AddToScale(long point, int member, double value)
    {
        if (double.IsNaN(value))
        {
            Missing++;
            return;
        }

        pointOfLeast = value < least ? point : pointOfLeast;
        pointOfMost = value > most ? point : pointOfMost;
        least = Math.Min(least, value);
        most = Math.Max(most, value);
        if (member < FirstMixedMember)
        {
            counted++;
            mean += (value - mean) / counted;
            if (firstPoints.Count < OrdinaryWitnesses)
            {
                firstPoints.Add(point);
            }
        }
    }

    /// <summary>The second reading.</summary>
    public void AddToSums(int member, double value)
    {
        group[member] = value;
        if (member < group.Length - 1)
        {
            return;
        }

        if (Varies)
        {
            TensorPrimitives.Subtract(group, mean, group);
            TensorPrimitives.Divide(group, Range, group);
        }
        else
        {
            // Multiplying by 0 keeps a missing value NaN.
            TensorPrimitives.Multiply(group, 0, group);
        }

        Sums.Add(group[MemberA], group[MemberB], group.AsSpan(FirstMixedMember));
    }
}
