using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Results;

internal static class SheetResults
{
    /// <summary>Brings some rows down from the back end as those of a table.</summary>
    /// <param name="rows">In the table's order.</param>
    /// <param name="columns">Likewise.</param>
    /// <param name="owner">The position in the batch of each row's point, unless there is one row a point.</param>
    public static ResultRows Results(this RowSet rows, Field[] columns, Field? owner = null)
    {
        if (owner is null)
        {
            return new ResultRows(rows.Count, rows.Download(columns));
        }

        var values = rows.Download([owner, .. columns]);
        return new ResultRows(rows.Count, values[1..], LoopVariables.Each(rows.Count, row => (int)values[0][row]));
    }
}
