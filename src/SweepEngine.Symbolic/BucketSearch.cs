using System.Numerics;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic;

/// <summary>
/// Finds a number's place among rising knots without a loop. Equal buckets divide their range, and a fixed number of
/// bisections covers the fullest. On an even grid each knot has a bucket to itself, and one comparison is enough.
/// </summary>
internal sealed class BucketSearch
{
    /// <summary>With twice as many buckets as knots, a grid with gaps in it still has at most one in each.</summary>
    private const int BucketsPerKnot = 2;

    private readonly SharedArray knots;
    private readonly double origin;
    private readonly double scale;

    /// <summary>For each bucket, the knots in those before it. Null on an even grid.</summary>
    private readonly SharedArray? before;

    private readonly int bisections = 1;

    public BucketSearch(SharedArray knots)
    {
        this.knots = knots;
        var values = knots.Values;
        var spacing = (values[^1] - values[0]) / Math.Max(values.Length - 1, 1);
        origin = values[0] - spacing / 2;
        scale = 1 / spacing;
        var even = 0;
        while (even < values.Length && BucketOf(values[even], values.Length) == even)
        {
            even++;
        }

        if (even == values.Length)
        {
            return;
        }

        scale *= BucketsPerKnot;
        var counts = new double[BucketsPerKnot * values.Length];
        foreach (var knot in values)
        {
            counts[BucketOf(knot, counts.Length)]++;
        }

        bisections = BitOperations.Log2((uint)counts.Max()) + 1;
        var total = 0.0;
        for (var bucket = 0; bucket < counts.Length; bucket++)
        {
            (counts[bucket], total) = (total, total + counts[bucket]);
        }

        before = new SharedArray(counts);
    }

    /// <summary>
    /// Rounding cannot put a larger number in an earlier bucket. So the result is exact, as long as x and the knots are
    /// given their buckets by the same operations.
    /// </summary>
    public Sym Rank(Sym x)
    {
        var bucket = Floor((x - origin) * scale);
        var rank = before is null ? Min(Max(bucket, 0), knots.Length - 1) : Element(before, bucket);
        for (var stride = 1 << (bisections - 1); stride > 0; stride /= 2)
        {
            rank = Select(Element(knots, rank + (stride - 1)) <= x, rank + stride, rank);
        }

        return before is null ? rank : Min(rank, knots.Length);
    }

    private static Sym Element(SharedArray array, Sym index) => Simplifier.Make(Op.Lookup, array.LoweredNode, index);

    private int BucketOf(double x, int buckets)
    {
        var bucket = Math.Floor((x - origin) * scale);
        return bucket > 0 ? (int)Math.Min(bucket, buckets - 1) : 0;
    }
}
