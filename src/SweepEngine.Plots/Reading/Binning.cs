namespace SweepEngine.Plots.Reading;

/// <summary>
/// Groups the positions of an axis into at most a given number of cells, which run from low values to high.
/// </summary>
internal readonly struct Binning
{
    private readonly double origin;
    private readonly double rate;

    public Binning(Dimension? dimension, int most)
    {
        var positions = dimension?.Count ?? 1;
        Count = (int)Math.Min(positions, most);
        var falling = dimension is { IsRange: true } && dimension.Value(0) > dimension.Value(positions - 1);
        rate = (falling ? -1.0 : 1.0) * Count / positions;
        origin = (falling ? Count : 0) + rate / 2;
        Overhang = dimension is { IsRange: true } ? 0.5 / Math.Max(1, positions - 1) : 0;
    }

    public int Count { get; }

    /// <summary>
    /// How far the cells reach past each end of the axis, as a share of it: a range's end points are cell centres.
    /// </summary>
    public double Overhang { get; }

    public int Cell(long position) => (int)(origin + position * rate);

    /// <summary>How far a position is from the centre of its cell, in cells.</summary>
    public double OffCentre(long position) => Math.Abs(origin + position * rate - Cell(position) - 0.5);

    /// <summary>Where a cell's centre lies along the axis, from 0 to 1.</summary>
    public double Place(double cell) => (cell + 0.5) / Count * (1 + 2 * Overhang) - Overhang;
}
