using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Some rows of a sheet, listed on the back end. The host knows only how many there are. Work on no rows costs nothing.
/// A set lasts as long as its sheet; a long loop disposes of its sets sooner.
/// </summary>
internal sealed class RowSet(Sheet sheet, RowList rows) : IDisposable
{
    private bool isReturned;

    public Sheet Sheet => sheet;

    public int Count => rows.Count;

    internal RowList List => isReturned ? throw new ObjectDisposedException(nameof(RowSet)) : rows;

    private IPassRunner Runner => sheet.Runner;

    /// <summary>The rows whose flag is above 0.</summary>
    public RowSet Where(Field flag) => WhereWithin(flag, double.Epsilon, double.PositiveInfinity);

    public RowSet WhereNot(Field flag) => WhereIs(flag, 0);

    public RowSet WhereIs(Field field, double value) => WhereWithin(field, value, value);

    /// <summary>Both ends count. NaN lies within nothing.</summary>
    public RowSet WhereWithin(Field field, double low, double high) => Where(field, new RowTest(low, high));

    /// <summary>The first of these rows, and each whose value differs from that of the one before.</summary>
    public RowSet WhereNew(Field field) => Where(field, new RowTest(double.MinValue, double.MaxValue, OnlyNew: true));

    /// <summary>Runs a pass on columns that are named in the order of its inputs and outputs.</summary>
    public void Run(Pass pass, ReadOnlySpan<Field> inputs, ReadOnlySpan<Field> outputs)
    {
        if (Count > 0)
        {
            Runner.Run(pass, sheet.ToRead(inputs), sheet.ToWrite(outputs, Count), List);
        }
    }

    public void Fill(Field field, double value) => Fill([field], value);

    public void Fill(ReadOnlySpan<Field> fields, double value)
    {
        if (Count > 0)
        {
            Runner.Fill(sheet.ToWrite(fields, Count), value, List);
        }
    }

    public void Copy(ReadOnlySpan<Field> from, ReadOnlySpan<Field> to)
    {
        if (Count > 0)
        {
            Runner.Copy(sheet.ToRead(from), sheet.ToWrite(to, Count), List);
        }
    }

    /// <summary>Each row takes the values of the row of <paramref name="source"/> that its index names.</summary>
    public void Gather(Sheet source, Field index, ReadOnlySpan<Field> from, ReadOnlySpan<Field> to)
    {
        if (Count > 0)
        {
            Runner.Copy(source.ToRead(from), sheet.ToWrite(to, Count), List, fromIndex: sheet.ToRead([index])[0]);
        }
    }

    /// <summary>
    /// Each row gives its values to the row of <paramref name="target"/> that its index names. No two name one.
    /// </summary>
    public void Scatter(Sheet target, Field index, ReadOnlySpan<Field> from, ReadOnlySpan<Field> to)
    {
        if (Count > 0)
        {
            Runner.Copy(sheet.ToRead(from), target.ToWrite(to, Count), List, toIndex: sheet.ToRead([index])[0]);
        }
    }

    /// <summary>
    /// A new sheet with some consecutive rows for each of these. They take their origin's point and the given fields.
    /// </summary>
    public Sheet Spread(int copies, params ReadOnlySpan<Field> fields)
    {
        var part = new Sheet(Runner, checked(Count * copies), sheet.Point) { Parent = sheet, Copies = copies };
        if (Count > 0)
        {
            Field[] taken = [.. sheet.Point, .. fields];
            Field[] written = copies > 1 ? [Sheet.Origin, Sheet.CopyNumber, .. taken] : [Sheet.Origin, .. taken];
            Runner.Spread(sheet.ToRead(taken), part.ToWrite(written, part.Count), List, copies);
        }

        return part;
    }

    /// <summary>From a sheet that these rows were spread to, takes the values of each copy into fields of its own.</summary>
    public void Collect(Sheet part, Field[] from, Func<int, Field[]> to)
    {
        if (Count > 0)
        {
            Field[] written = [.. LoopVariables.Each(part.Copies, to).SelectMany(fields => fields)];
            Runner.Collect(part.ToRead(from), sheet.ToWrite(written, Count), List, part.Copies);
        }
    }

    /// <summary>Rows of a spread sheet, at most one for each origin, give their values to the parent.</summary>
    public void Return(ReadOnlySpan<Field> from, ReadOnlySpan<Field> to) => Scatter(sheet.Parent!, Sheet.Origin, from, to);

    /// <summary>The values of these rows, one after another. The arrays may be longer.</summary>
    public double[][] Download(params ReadOnlySpan<Field> fields)
    {
        if (Count == 0)
        {
            return LoopVariables.Each<double[]>(fields.Length, _ => []);
        }

        if (List.List is not { } list)
        {
            return Runner.Download(sheet.ToRead(fields), Count);
        }

        var packed = LoopVariables.Each(fields.Length, _ => Runner.Rent(Count));
        Runner.Copy(sheet.ToRead(fields), packed, new RowList(Count), fromIndex: list);
        var values = Runner.Download(packed, Count);
        Array.ForEach(packed, Runner.Return);
        return values;
    }

    /// <summary>
    /// Does work on these rows where it suits them, and brings its results back. A few slow rows would leave a card
    /// nearly idle, so those go to the processor, which gives the same bits.
    /// </summary>
    /// <remarks>Without a list of results, every column that the work leaves comes back.</remarks>
    public void Finish(Field[] needed, Field[]? results, Action<RowSet> work)
    {
        if (Runner.For(Count) is var helper && (helper == Runner || Count == 0))
        {
            work(this);
            return;
        }

        Field[] taken = [.. sheet.Point.Union(needed.Intersect(sheet.Written)).Except([Sheet.Origin])];
        using Sheet away = new(helper, Count, sheet.Point), back = Spread(1);
        away.Upload(taken, Download(taken));
        work(away.All);
        results ??= away.Written;
        back.Upload(results, away.All.Download(results));
        back.All.Return(results, results);
    }

    /// <summary>
    /// Repeats some work, which gives the rows that need more of it, until none do. The last few may be finished elsewhere.
    /// </summary>
    public void Iterate(Func<RowSet, RowSet> work)
    {
        var open = this;
        while (open.Count > 0 && Runner.For(open.Count) == Runner)
        {
            using var spent = open == this ? null : open;
            open = work(open);
        }

        if (open.Count > 0)
        {
            open.Finish(sheet.Written, null, few => few.Iterate(work));
        }
    }

    public void Dispose()
    {
        if (!isReturned && rows.List is { } list)
        {
            isReturned = true;
            if (--list.Holders == 0)
            {
                Runner.Return(list);
            }
        }
    }

    private RowSet Where(Field field, RowTest test) =>
        Count == 0 ? new RowSet(sheet, default) : sheet.Own(Runner.Select(List, sheet.ToRead([field])[0], test));
}
