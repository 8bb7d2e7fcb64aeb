using SweepEngine.Analyses.Results;
using SweepEngine.Storage;

namespace SweepEngine;

/// <summary>Consecutive rows of one table, by column. It stays valid for as long as it is kept.</summary>
public sealed class ResultBatch
{
    private readonly IReadOnlyList<StoredColumn> columns;
    private readonly ColumnBatch rows;
    private readonly Func<long, string>?[] texts;

    internal ResultBatch(
        string table, IReadOnlyList<StoredColumn> columns, ColumnBatch rows, Func<long, string>?[] texts)
    {
        this.columns = columns;
        this.rows = rows;
        this.texts = texts;
        Table = table;
        Columns = [.. columns.Select(column => column.Name)];
    }

    /// <summary>The table's name, such as <c>points</c>.</summary>
    public string Table { get; }

    /// <summary>The number of rows.</summary>
    public int Count => rows.Count;

    /// <summary>The names of the columns.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Whether a column is read with <see cref="Texts"/> rather than <see cref="Numbers"/>.</summary>
    /// <exception cref="ArgumentException">There is no such column.</exception>
    public bool IsText(string column) => columns[IndexOf(column)].Kind is ColumnKind.Label;

    /// <summary>A numeric column, with NaN for null. Booleans are 1 and 0.</summary>
    /// <exception cref="ArgumentException">There is no such column, or it holds text.</exception>
    public ReadOnlyMemory<double> Numbers(string column) => IsText(column)
        ? throw new ArgumentException($"The column {column} holds text. Read it with {nameof(Texts)}.", nameof(column))
        : rows.Columns[IndexOf(column)].AsMemory(0, Count);

    /// <summary>A text column, such as <c>status</c> or <c>regime</c>, in a new array.</summary>
    /// <exception cref="ArgumentException">There is no such column, or it holds numbers.</exception>
    public string?[] Texts(string column)
    {
        if (!IsText(column))
        {
            throw new ArgumentException(
                $"The column {column} holds numbers. Read it with {nameof(Numbers)}.", nameof(column));
        }

        var index = IndexOf(column);
        var codes = rows[index];
        var values = new string?[Count];
        for (int row = 0, run; row < Count; row += run)
        {
            run = Repeats.Length(codes[row..]);
            Array.Fill(values, double.IsNaN(codes[row]) ? null : texts[index]!((long)codes[row]), row, run);
        }

        return values;
    }

    private int IndexOf(string column) => Columns.ToList().IndexOf(column) is >= 0 and var index
        ? index
        : throw new ArgumentException(
            $"There is no column {column} among {string.Join(", ", Columns)}.", nameof(column));
}
