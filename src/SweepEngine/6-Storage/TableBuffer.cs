using SweepEngine.Results;

namespace SweepEngine.Storage;

/// <summary>Rows on their way to a part. It keeps its arrays when cleared, so a run allocates few of them.</summary>
internal sealed class TableBuffer(IReadOnlyList<ResultColumn> columns, int expectedRows = 0)
{
    private readonly double[][] values = [.. columns.Select(_ => Array.Empty<double>())];

    public IReadOnlyList<ResultColumn> Columns => columns;

    public int Count { get; private set; }

    public Span<double> this[int column] => values[column].AsSpan(0, Count);

    /// <summary>Adds rows for the caller to fill, and returns the position of the first.</summary>
    public int Extend(int rows)
    {
        var first = Count;
        if (first + rows > values[0].Length)
        {
            var capacity = Math.Max(Math.Max(first + rows, expectedRows), 2 * values[0].Length);
            for (var column = 0; column < values.Length; column++)
            {
                var larger = GC.AllocateUninitializedArray<double>(capacity);
                this[column].CopyTo(larger);
                values[column] = larger;
            }
        }

        Count += rows;
        return first;
    }

    public void Append(IReadOnlyList<double[]> source, int start, int rows)
    {
        var first = Extend(rows);
        for (var column = 0; column < values.Length; column++)
        {
            source[column].AsSpan(start, rows).CopyTo(this[column][first..]);
        }
    }

    public void Clear() => Count = 0;
}
