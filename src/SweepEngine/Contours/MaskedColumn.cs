namespace SweepEngine.Contours;

/// <summary>
/// A column of an analysis. If there is a mask column, it reads as null wherever that does not hold the kept code.
/// </summary>
internal sealed record MaskedColumn(int Column, int? Mask, double Kept)
{
    public IEnumerable<int> Columns => Mask is { } mask ? [Column, mask] : [Column];

    public double Value(double[][] columns, int row) =>
        Mask is { } mask && columns[mask][row] != Kept ? double.NaN : columns[Column][row];
}
