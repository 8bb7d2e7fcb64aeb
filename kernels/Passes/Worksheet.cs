namespace SweepEngine.Kernels.Passes;

/// <summary>Names a column of every <see cref="Worksheet"/>. Each instance is a different column.</summary>
internal sealed class Field
{
    public static Field[] Many(int count) => [.. Enumerable.Range(0, count).Select(_ => new Field())];
}

/// <summary>The columns that a chain of passes shares for one batch. A column holds zeros until it is first written.</summary>
/// <param name="count">The number of rows.</param>
/// <param name="point">The columns that say which point each row is. They are every pass's first inputs.</param>
internal sealed class Worksheet(int count, double[][] point)
{
    private readonly Dictionary<Field, double[]> columns = [];

    public int Count => count;

    public double[][] Point => point;

    public Rows AllRows => Rows.First(count);

    public double[] this[Field field]
    {
        get => columns.TryGetValue(field, out var column) ? column : columns[field] = BatchMemory.Column(count);
        set => columns[field] = value;
    }

    public double[][] this[Field[] fields]
    {
        get => Array.ConvertAll(fields, field => this[field]);
        set
        {
            for (var i = 0; i < fields.Length; i++)
            {
                this[fields[i]] = value[i];
            }
        }
    }

    public void Fill(Field field, double value) => this[field].AsSpan(0, count).Fill(value);

    public void Fill(Field[] fields, double value) => Array.ForEach(fields, field => Fill(field, value));

    public void CopyColumns(Field[] from, Field[] to)
    {
        for (var i = 0; i < from.Length; i++)
        {
            this[from[i]].AsSpan(0, count).CopyTo(this[to[i]]);
        }
    }
}
