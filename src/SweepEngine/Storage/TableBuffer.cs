using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage;

/// <summary>Rows on their way to a part. It keeps its arrays when cleared, so a run allocates few of them.</summary>
internal sealed class TableBuffer(IReadOnlyList<ResultColumn> columns, int expectedRows = 0)
{
    private readonly double[][] values = [.. columns.Select(_ => Array.Empty<double>())];
    private readonly (double[]? Source, int Start)[] borrowed = new (double[]?, int)[columns.Count];

    public IReadOnlyList<ResultColumn> Columns => columns;

    public int Count { get; private set; }

    public Span<double> this[int column] =>
        borrowed[column] is ({ } source, var start) ? source.AsSpan(start, Count) : Room(column).AsSpan(0, Count);

    /// <summary>Adds rows for the caller to fill, and returns the position of the first.</summary>
    public int Extend(int rows)
    {
        Count += rows;
        return Count - rows;
    }

    /// <summary>Makes room for all rows now, so that several threads can fill different ones.</summary>
    public void Allocate()
    {
        for (var column = 0; column < values.Length; column++)
        {
            Room(column);
        }
    }

    /// <summary>
    /// Takes all of a column's rows from where they are, which must stay as it is until <see cref="Clear"/>.
    /// </summary>
    public void Borrow(int column, double[] source, int start) => borrowed[column] = (source, start);

    public void Append(IReadOnlyList<double[]> source, int start, int rows)
    {
        var first = Extend(rows);
        for (var column = 0; column < values.Length; column++)
        {
            source[column].AsSpan(start, rows).CopyTo(this[column][first..]);
        }
    }

    public void Clear()
    {
        Count = 0;
        Array.Clear(borrowed);
    }

    private double[] Room(int column)
    {
        var old = values[column];
        if (old.Length < Count)
        {
            var length = Math.Max(Math.Max(Count, expectedRows), 2 * old.Length);
            values[column] = GC.AllocateUninitializedArray<double>(length);
            old.CopyTo(values[column], 0);
        }

        return values[column];
    }
}
