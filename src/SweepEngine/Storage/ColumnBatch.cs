namespace SweepEngine.Storage;

/// <summary>Chosen columns of one part of a table. The arrays may be longer than <paramref name="Count"/>.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Columns">
/// In the order asked for, with NaN for null and codes of <see cref="StoredRun.Labels"/> for text.
/// </param>
internal sealed record ColumnBatch(int Count, double[][] Columns)
{
    public ReadOnlySpan<double> this[int column] => Columns[column].AsSpan(0, Count);
}
