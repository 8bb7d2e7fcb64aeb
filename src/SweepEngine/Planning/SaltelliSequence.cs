namespace SweepEngine.Planning;

/// <summary>
/// The design from which Sobol indices are estimated. Each point of a sequence with twice the dimensions gives a group:
/// its first half A, its second half B, and then, for each dimension, A with that one coordinate taken from B.
/// </summary>
internal sealed class SaltelliSequence(IUnitSequence pairs, int dimensions) : IUnitSequence
{
    public static int GroupSize(int dimensions) => dimensions + 2;

    public void Fill(int dimension, long first, Span<double> shares)
    {
        var size = GroupSize(dimensions);
        var firstGroup = first / size;
        var groups = (int)((first + shares.Length + size - 1) / size - firstGroup);
        var a = new double[groups];
        var b = new double[groups];
        pairs.Fill(dimension, firstGroup, a);
        pairs.Fill(dimensions + dimension, firstGroup, b);
        for (var i = 0; i < shares.Length; i++)
        {
            var (group, member) = Math.DivRem(first + i, size);
            var isFromB = member == 1 || member == 2 + dimension;
            shares[i] = isFromB ? b[group - firstGroup] : a[group - firstGroup];
        }
    }
}
