using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Results;

/// <summary>
/// The rows of a table other than <c>points</c>, on a sheet of their own and in the order of their points.
/// </summary>
/// <param name="Rows">They hold the table's <see cref="ResultTable.Fields"/>.</param>
/// <param name="Owner">
/// Holds the row of each one's point in <see cref="Answer.Points"/>. Without it, every point has exactly
/// <see cref="ResultTable.RowsPerPoint"/> rows.
/// </param>
internal sealed record TableRows(RowSet Rows, Field? Owner = null);

/// <summary>
/// The results of some points, still on the back end. Each column is in its <see cref="ResultColumn.Field"/>.
/// Disposing of it gives back all its sheets.
/// </summary>
/// <param name="points">The table <c>points</c>, with a row for each, beside the point's own columns.</param>
/// <param name="further">The other tables, in their order.</param>
internal sealed class Answer(Sheet points, params TableRows[] further) : IDisposable
{
    public Sheet Points => points;

    public IReadOnlyList<TableRows> Further => further;

    /// <summary>Brings every table down to the host.</summary>
    public ResultRows[] Download(IReadOnlyList<ResultTable> tables)
    {
        var results = new ResultRows[tables.Count];
        results[0] = new ResultRows(points.Count, points.All.Download(tables[0].Fields));
        for (var table = 1; table < results.Length; table++)
        {
            results[table] = Download(tables[table], further[table - 1]);
        }

        for (var table = 0; table < results.Length; table++)
        {
            EncodeSets(tables[table], table == 0 ? points.All : further[table - 1].Rows, results[table]);
        }

        return results;
    }

    /// <summary>For an answer about some rows of a larger sheet: which rows those are.</summary>
    public int[] DownloadOrigins() => ToIntegers(points.All.Download(Sheet.Origin)[0], points.Count);

    public void Dispose()
    {
        foreach (var table in further)
        {
            table.Rows.Sheet.Dispose();
        }

        points.Dispose();
    }

    private static ResultRows Download(ResultTable table, TableRows source)
    {
        var count = source.Rows.Count;
        if (source.Owner is null)
        {
            var owners = LoopVariables.Each(count, row => row / table.RowsPerPoint);
            return new ResultRows(count, source.Rows.Download(table.Fields), owners);
        }

        var columns = source.Rows.Download([source.Owner, .. table.Fields]);
        return new ResultRows(count, columns[1..], ToIntegers(columns[0], count));
    }

    private static void EncodeSets(ResultTable table, RowSet source, ResultRows rows)
    {
        for (var column = 0; column < table.Columns.Count; column++)
        {
            if (table.Columns[column].FurtherWords is [_, ..] words)
            {
                SetCodes.Encode(rows.Columns[column], source.Download(words), rows.Count);
            }
        }
    }

    // A plain loop, since a card's batch has millions of peaks, and a delegate would be called for each.
    private static int[] ToIntegers(double[] values, int count)
    {
        var integers = GC.AllocateUninitializedArray<int>(count);
        for (var row = 0; row < count; row++)
        {
            integers[row] = double.ConvertToIntegerNative<int>(values[row]);
        }

        return integers;
    }
}
