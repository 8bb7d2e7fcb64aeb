using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Sheets;

/// <summary>The columns that a chain of passes shares for one batch. A column holds zeros until it is first written.</summary>
/// <param name="count">The number of rows.</param>
/// <param name="point">The columns that say which point each row is. They are every pass's first inputs.</param>
internal sealed class Worksheet(int count, double[][] point)
{
    private readonly Dictionary<Field, double[]> columns = [];

    /// <summary>The columns of a spent sheet. Each may be longer than this one has rows, and has leftovers in it.</summary>
    private Dictionary<Field, double[]>? spare;

    public int Count => count;

    public double[][] Point => point;

    public Rows AllRows => Rows.First(count);

    public double[] this[Field field]
    {
        get => columns.TryGetValue(field, out var column) ? column : columns[field] = NewColumn(field);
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

    /// <summary>One value from each column.</summary>
    public static double[] Row(double[][] columns, int row)
    {
        var values = new double[columns.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = columns[i][row];
        }

        return values;
    }

    /// <summary>An empty sheet that takes over this one's memory where it is enough. This one must not be used again.</summary>
    public Worksheet Reuse(int rows, double[][] points) => new(rows, points) { spare = columns };

    public void Fill(Field field, double value) => this[field].AsSpan(0, count).Fill(value);

    public void Fill(Field[] fields, double value) => Array.ForEach(fields, field => Fill(field, value));

    public void CopyColumns(Field[] from, Field[] to)
    {
        for (var i = 0; i < from.Length; i++)
        {
            this[from[i]].AsSpan(0, count).CopyTo(this[to[i]]);
        }
    }

    private double[] NewColumn(Field field)
    {
        if (spare?.GetValueOrDefault(field) is not { } column || column.Length < count)
        {
            return BatchMemory.Column(count);
        }

        Array.Clear(column, 0, count);
        return column;
    }
}
