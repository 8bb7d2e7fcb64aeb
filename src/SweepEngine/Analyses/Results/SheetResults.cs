using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Results;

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

        // A plain loop, since a card's batch has millions of peaks, and a delegate would be called for each.
        var owners = GC.AllocateUninitializedArray<int>(rows.Count);
        for (var row = 0; row < owners.Length; row++)
        {
            owners[row] = double.ConvertToIntegerNative<int>(values[0][row]);
        }

        return new ResultRows(rows.Count, values[1..], owners);
    }
}
