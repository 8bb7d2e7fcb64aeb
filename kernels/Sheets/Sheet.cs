namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// The columns that a chain of passes shares. They live on the back end, and hold zeros until they are first written.
/// Work on them goes through a <see cref="RowSet"/>, starting from <see cref="All"/>.
/// </summary>
internal sealed class Sheet : IDisposable
{
    private readonly Dictionary<Field, Column> columns = [];
    private readonly List<RowSet> sets = [];
    private Column? zeros;

    /// <summary>A sheet with a row for each point.</summary>
    public Sheet(IPassRunner runner, int count, double[][] point)
        : this(runner, count, Field.Point(point.Length))
    {
        for (var i = 0; i < point.Length; i++)
        {
            Upload(Point[i], point[i]);
        }
    }

    /// <summary>A sheet whose point columns are still to be filled.</summary>
    public Sheet(IPassRunner runner, int count, Field[] point)
    {
        Runner = runner;
        Count = count;
        Point = point;
        All = new RowSet(this, new RowList(count));
    }

    /// <summary>In a sheet made by <see cref="RowSet.Spread"/>: the row of the parent that each row came from.</summary>
    public static Field Origin { get; } = new();

    /// <summary>In such a sheet: which of its origin's rows each row is, from 0.</summary>
    public static Field CopyNumber { get; } = new();

    public IPassRunner Runner { get; }

    public int Count { get; }

    public Field[] Point { get; set; }

    public RowSet All { get; }

    /// <summary>The sheet that this one was spread from.</summary>
    public Sheet? Parent { get; init; }

    public int Copies { get; init; } = 1;

    /// <summary>Every field that has been written.</summary>
    public Field[] Written => [.. columns.Keys];

    public RowSet First(int rows) => new(this, new RowList(rows));

    /// <summary>Gives the last rows all the columns of a shorter sheet.</summary>
    public void FillLastFrom(Sheet source)
    {
        Field[] fields = [.. source.Written.Except([Origin])];
        source.Number(Origin, new Numbering(First: Count - source.Count));
        source.All.Scatter(this, Origin, fields, fields);
    }

    /// <summary>Of a spread sheet, one row for each origin.</summary>
    public RowSet CopiesNumbered(int copy)
    {
        var count = Count / Copies;
        var list = Runner.Rent(count);
        Runner.Number(list, new Numbering(First: copy, Step: Copies), count);
        return Own(new RowList(count, list));
    }

    public void Upload(Field field, ReadOnlySpan<double> values) =>
        Runner.Upload(ToWrite([field], Count)[0], values[..Count]);

    /// <summary>For many short columns, which go to a device as one block.</summary>
    public void Upload(Field[] fields, double[][] values) => Runner.Upload(ToWrite(fields, Count), values, Count);

    /// <summary>Fills a column with a few values, over and over, such as one for each copy.</summary>
    public void Repeat(Field field, ReadOnlySpan<double> values)
    {
        var few = Runner.Rent(values.Length);
        Runner.Upload(few, values);
        Number(field, new Numbering(Period: values.Length), few);
        Runner.Return(few);
    }

    /// <summary>Fills a column with numbers that follow from the row's own, or with a table's values at those.</summary>
    public void Number(Field field, Numbering numbering, Column? table = null) =>
        Runner.Number(ToWrite([field], Count)[0], numbering, Count, table);

    /// <summary>Exchanges whole columns, at no cost.</summary>
    public void Swap(Field[] these, Field[] those)
    {
        foreach (var (one, other) in these.Zip(those))
        {
            columns.Remove(one, out var first);
            if (columns.Remove(other, out var second))
            {
                columns[one] = second;
            }

            if (first is not null)
            {
                columns[other] = first;
            }
        }
    }

    /// <summary>Gives up columns, which then hold zeros again.</summary>
    public void Clear(params ReadOnlySpan<Field> fields)
    {
        foreach (var field in fields)
        {
            if (columns.Remove(field, out var column))
            {
                Runner.Return(column);
            }
        }
    }

    public void Dispose()
    {
        Clear(Written);
        sets.ForEach(set => set.Dispose());
        sets.Clear();
        if (zeros is not null)
        {
            Runner.Return(zeros);
            zeros = null;
        }
    }

    /// <summary>A set whose list is given back with the sheet at the latest.</summary>
    internal RowSet Own(RowList rows)
    {
        rows.List?.Holders += 1;
        sets.Add(new RowSet(this, rows));
        return sets[^1];
    }

    /// <summary>Whether all these fields have been written.</summary>
    internal bool Has(ReadOnlySpan<Field> fields)
    {
        foreach (var field in fields)
        {
            if (!columns.ContainsKey(field))
            {
                return false;
            }
        }

        return true;
    }

    internal Column[] ToRead(ReadOnlySpan<Field> fields)
    {
        var found = new Column[fields.Length];
        for (var i = 0; i < found.Length; i++)
        {
            found[i] = columns.TryGetValue(fields[i], out var column) ? column : Zeros();
        }

        return found;
    }

    /// <summary>Columns in which so many rows are about to be written. A new one's other rows are cleared.</summary>
    internal Column[] ToWrite(ReadOnlySpan<Field> fields, int rows)
    {
        var found = new Column[fields.Length];
        List<Column>? fresh = null;
        for (var i = 0; i < found.Length; i++)
        {
            if (!columns.TryGetValue(fields[i], out found[i]!))
            {
                (fresh ??= []).Add(found[i] = columns[fields[i]] = Runner.Rent(Count));
            }
        }

        if (fresh is not null && rows < Count)
        {
            Runner.Fill([.. fresh], 0, new RowList(Count));
        }

        return found;
    }

    private Column Zeros()
    {
        if (zeros is null)
        {
            Runner.Fill([zeros = Runner.Rent(Count)], 0, new RowList(Count));
        }

        return zeros;
    }
}
