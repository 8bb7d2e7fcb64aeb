using System.Numerics;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// A map reduced to a picture's cells. Each cell remembers every class of point that fell in it and their extreme
/// values, so that a region or a spike narrower than a cell can still be shown.
/// </summary>
internal sealed class Raster
{
    private readonly ulong[] classes;
    private readonly double[] lows;
    private readonly double[] highs;
    private readonly long[] totals = new long[64];

    public Raster(Binning x, Binning y, bool withValues)
    {
        X = x;
        Y = y;
        classes = new ulong[x.Count * y.Count];
        lows = new double[withValues ? classes.Length : 0];
        highs = new double[lows.Length];
        Array.Fill(lows, double.NaN);
        Array.Fill(highs, double.NaN);
    }

    public Binning X { get; }

    public Binning Y { get; }

    /// <summary>The classes, from 0 to 63, that some point has.</summary>
    public IEnumerable<int> Classes => Enumerable.Range(0, totals.Length).Where(kind => totals[kind] > 0);

    public int Cell(in RowRun run, int step) => run.AlongX
        ? Y.Cell(run.Y) * X.Count + X.Cell(run.X + step)
        : Y.Cell(run.Y + step) * X.Count + X.Cell(run.X);

    public void Add(int cell, int kind)
    {
        classes[cell] |= 1UL << kind;
        totals[kind]++;
    }

    public void AddValue(int cell, double value)
    {
        // Written so that the first value replaces NaN.
        lows[cell] = lows[cell] <= value ? lows[cell] : value;
        highs[cell] = highs[cell] >= value ? highs[cell] : value;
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

        var shownNearby = Around(cell).Select(other => classes[other])
            .Where(BitOperations.IsPow2)
            .Aggregate(0UL, (all, one) => all | one);
        var thin = (candidates & ~shownNearby) != 0 ? candidates & ~shownNearby : candidates;
        return Classes.Where(kind => (thin >> kind & 1) != 0).MinBy(kind => totals[kind]);
    }

    /// <summary>
    /// For each cell, the extreme that stands out more from its neighbours. NaN where no point had a value.
    /// </summary>
    public double[] Standouts()
    {
        var values = new double[lows.Length];
        for (var cell = 0; cell < values.Length; cell++)
        {
            var (row, column) = Math.DivRem(cell, X.Count);
            var around = Middle(column - 1, row, cell) + Middle(column + 1, row, cell)
                + Middle(column, row - 1, cell) + Middle(column, row + 1, cell);
            values[cell] = around / 4 > Middle(cell) ? lows[cell] : highs[cell];
        }

        return values;
    }

    public double Middle(int cell) => lows[cell] / 2 + highs[cell] / 2;

    /// <summary>The values of about so many cells from all over the map.</summary>
    public IEnumerable<double> Sample(int count) =>
        Enumerable.Range(0, lows.Length).Where(cell => Subsampling.Keeps(cell, lows.Length, count)).Select(Middle);

    /// <summary>The least and the greatest value, and the least above zero.</summary>
    public double[] Extremes()
    {
        var low = double.PositiveInfinity;
        var lowPositive = double.PositiveInfinity;
        var high = double.NegativeInfinity;
        for (var cell = 0; cell < lows.Length; cell++)
        {
            low = lows[cell] < low ? lows[cell] : low;
            lowPositive = lows[cell] > 0 && lows[cell] < lowPositive ? lows[cell] : lowPositive;
            high = highs[cell] > high ? highs[cell] : high;
        }

        return [low, high, lowPositive];
    }

    /// <summary>The middle value of a cell, or of the cell <paramref name="otherwise"/> if it has none.</summary>
    private double Middle(int column, int row, int otherwise)
    {
        var cell = row * X.Count + column;
        return Middle(Inside(column, row) && !double.IsNaN(lows[cell]) ? cell : otherwise);
    }

    private bool Inside(int column, int row) => (uint)column < X.Count && (uint)row < Y.Count;

    private IEnumerable<int> Around(int cell) =>
        from row in Enumerable.Range(cell / X.Count - 1, 3)
        from column in Enumerable.Range(cell % X.Count - 1, 3)
        where Inside(column, row)
        select row * X.Count + column;
}
