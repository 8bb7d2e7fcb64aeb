using System.Numerics;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// A map reduced to a picture's cells. Each cell remembers every class of point that fell in it and their extreme
/// values, so that a region or a spike narrower than a cell can still be shown.
/// </summary>
internal sealed class Raster
{
    private readonly ulong[] classes;
    private readonly long[] totals = new long[64];

    // In a cell with no value, the low is infinity and the high is minus infinity.
    private readonly double[] lows;
    private readonly double[] highs;

    public Raster(Binning x, Binning y, bool withValues)
    {
        X = x;
        Y = y;
        classes = new ulong[x.Count * y.Count];
        lows = new double[withValues ? classes.Length : 0];
        highs = new double[lows.Length];
        Array.Fill(lows, double.PositiveInfinity);
        Array.Fill(highs, double.NegativeInfinity);
    }

    public Binning X { get; }

    public Binning Y { get; }

    /// <summary>The classes, from 0 to 63, that some point has.</summary>
    public IEnumerable<int> Classes => Enumerable.Range(0, totals.Length).Where(Has);

    public bool Has(int kind) => kind < totals.Length && totals[kind] > 0;

    public void Add(int cell, int kind, int points)
    {
        classes[cell] |= 1UL << kind;
        totals[kind] += points;
    }

    /// <summary>Widens a cell's range to two finite values, in either order.</summary>
    public void AddValues(int cell, double one, double other)
    {
        lows[cell] = double.MinNative(lows[cell], double.MinNative(one, other));
        highs[cell] = double.MaxNative(highs[cell], double.MaxNative(one, other));
    }

    /// <summary>
    /// The class to paint a cell in. Of several, an urgent one wins; then one that fills no neighbouring cell, and so
    /// would otherwise vanish; then the rarest.
    /// </summary>
    public int ClassAt(int cell, ulong urgent)
    {
        var candidates = (classes[cell] & urgent) != 0 ? classes[cell] & urgent : classes[cell];
        if (BitOperations.IsPow2(candidates))
        {
            return BitOperations.TrailingZeroCount(candidates);
        }

        var shownNearby = FillingAround(cell);
        var thin = (candidates & ~shownNearby) != 0 ? candidates & ~shownNearby : candidates;
        var rarest = BitOperations.TrailingZeroCount(thin);
        for (var kind = rarest + 1; kind < totals.Length; kind++)
        {
            rarest = (thin >> kind & 1) != 0 && totals[kind] < totals[rarest] ? kind : rarest;
        }

        return rarest;
    }

    /// <summary>
    /// For each cell, the extreme that stands out more from its neighbours. Infinite where no point had a value.
    /// </summary>
    public double[] Standouts()
    {
        var values = new double[lows.Length];
        var width = X.Count;
        for (var start = 0; start < values.Length; start += width)
        {
            for (var cell = start; cell < start + width; cell++)
            {
                var own = Middle(cell);
                var around = (cell > start ? MiddleOr(cell - 1, own) : own)
                    + (cell + 1 < start + width ? MiddleOr(cell + 1, own) : own)
                    + MiddleOr(cell - width, own)
                    + MiddleOr(cell + width, own);
                values[cell] = around / 4 > own ? lows[cell] : highs[cell];
            }
        }

        return values;
    }

    /// <summary>NaN where no point had a value.</summary>
    public double Middle(int cell) => lows[cell] / 2 + highs[cell] / 2;

    /// <summary>The values of about so many cells from all over the map.</summary>
    public double[] Sample(int count) => Array.ConvertAll(Subsampling.Kept(lows.Length, count), Middle);

    public double[] Extremes() => ColourScale.Extremes(lows, highs);

    /// <summary>The middle value of a cell, unless it is off the map or has none.</summary>
    private double MiddleOr(int cell, double otherwise) =>
        (uint)cell < (uint)lows.Length && lows[cell] <= highs[cell] ? Middle(cell) : otherwise;

    /// <summary>The set of classes that have one of the nine cells around here to themselves.</summary>
    private ulong FillingAround(int cell)
    {
        var (y, x) = Math.DivRem(cell, X.Count);
        var filling = 0UL;
        for (var row = Math.Max(0, y - 1); row < Math.Min(Y.Count, y + 2); row++)
        {
            for (var column = Math.Max(0, x - 1); column < Math.Min(X.Count, x + 2); column++)
            {
                var other = classes[row * X.Count + column];
                filling |= BitOperations.IsPow2(other) ? other : 0;
            }
        }

        return filling;
    }
}
