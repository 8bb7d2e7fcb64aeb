using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Finds equal magnitudes by sorting them, since comparing every pair would grow as their square.</summary>
internal static class Ties
{
    /// <summary>Whether two of the states that count have equal values, but for their signs and rounding.</summary>
    public static Cond Among(List<int> states, Func<int, Sym> value, Func<int, Cond> counts)
    {
        // Those that do not count go last, and differ from everything by infinity or NaN.
        Sym[] sizes = [.. states.Select(i => Select(counts(i), Abs(value(i)), double.PositiveInfinity))];
        Sort(sizes);
        return Cond.Any(sizes.Zip(sizes.Skip(1), (low, high) => high - low <= Thresholds.Nudges.Tie * low));
    }

    /// <summary>Batcher's odd-even merge sort: a fixed network of about n (log n)² / 4 exchanges.</summary>
    private static void Sort(Sym[] values)
    {
        for (var run = 1; run < values.Length; run *= 2)
        {
            for (var stride = run; stride > 0; stride /= 2)
            {
                for (var low = stride % run; low + stride < values.Length; low++)
                {
                    var high = low + stride;
                    var isLowerOfPair = (low - stride % run) / stride % 2 == 0;
                    if (isLowerOfPair && low / (2 * run) == high / (2 * run))
                    {
                        (values[low], values[high]) = (Min(values[low], values[high]), Max(values[low], values[high]));
                    }
                }
            }
        }
    }
}
