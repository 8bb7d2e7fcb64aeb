namespace SweepEngine.Contours;

/// <summary>A column of an analysis, which reads as null wherever a mask column does not hold the kept code.</summary>
internal sealed record MaskedColumn(int Column, int? Mask, double KeptCode)
{
    public IEnumerable<int> Columns => Mask is { } mask ? [Column, mask] : [Column];

    public double Value(double[][] columns, int row) =>
        Mask is { } mask && columns[mask][row] != KeptCode ? double.NaN : columns[Column][row];
}
