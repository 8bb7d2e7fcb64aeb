namespace SweepEngine.Plots.Reading;

/// <summary>
/// Groups the positions of an axis into at most a given number of cells, which run from low values to high.
/// </summary>
internal sealed class Binning
{
    private readonly double origin;
    private readonly double rate;

    /// <summary>By cell: the position after its last.</summary>
    private readonly long[] ends;

    public Binning(Dimension? dimension, int most)
    {
        var positions = dimension?.Count ?? 1;
        Count = (int)Math.Min(positions, most);
        var falling = dimension is { IsRange: true } && dimension.Value(0) > dimension.Value(positions - 1);
        rate = (falling ? -1.0 : 1.0) * Count / positions;
        origin = (falling ? Count : 0) + rate / 2;
        Overhang = dimension is { IsRange: true } ? 0.5 / Math.Max(1, positions - 1) : 0;
        ends = new long[Count];
        for (var cell = 0; cell < Count; cell++)
        {
            // Rounding decides a position that lies on an edge, so Cell has the last word.
            var last = Central(cell) + Math.Max(0, positions / Count / 2 - 2);
            while (last + 1 < positions && Cell(last + 1) == cell)
            {
                last++;
            }

            ends[cell] = last + 1;
        }
    }

    public int Count { get; }

    /// <summary>
    /// How far the cells reach past each end of the axis, as a share of it: a range's end points are cell centres.
    /// </summary>
    public double Overhang { get; }

    public int Cell(long position) => (int)(origin + position * rate);

    /// <summary>The position after a cell's last.</summary>
    public long End(int cell) => ends[cell];

    /// <summary>The position that is nearest to a cell's centre.</summary>
    public long Central(int cell) => (long)Math.Ceiling((cell + 0.5 - origin) / rate - 0.5);

    /// <summary>How far a position is from the centre of its cell, in cells.</summary>
    public double OffCentre(long position) => Math.Abs(origin + position * rate - Cell(position) - 0.5);

    /// <summary>Where a cell's centre lies along the axis, from 0 to 1.</summary>
    public double Place(double cell) => (cell + 0.5) / Count * (1 + 2 * Overhang) - Overhang;
}
