using ILGPU;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// A launch of <see cref="MoveKernel"/>. Columns are places in the device's memory, with -1 for none.
/// </summary>
/// <param name="Rows">The rows to move.</param>
/// <param name="Entry">Where the table lists the columns to write, and then their sources.</param>
/// <param name="Columns">How many are written.</param>
/// <param name="FromIndex">Names the row to read.</param>
/// <param name="ToIndex">Names the row to write.</param>
/// <param name="Numbering">Gives the number, or the row to read before any index.</param>
/// <param name="Value">What to fill with.</param>
internal readonly record struct Movement(
    DeviceRows Rows, int Entry, int Columns, int FromIndex, int ToIndex, Numbering Numbering, double Value)
{
    /// <summary>
    /// Sources that are not columns: the value, the row that would be read, and which copy of it this is.
    /// </summary>
    public const int TheValue = -1, TheRow = -2, TheCopy = -3;
}

/// <summary>Fills, numbers, copies, gathers and scatters columns, with a thread for each row.</summary>
internal static class MoveKernel
{
    public static void Move(Movement move, ArrayView<double> memory, ArrayView<int> table)
    {
        if (PassKernel.ThreadIndex >= move.Rows.Count(memory))
        {
            return;
        }

        var row = move.Rows.At(memory, PassKernel.ThreadIndex);
        var from = DeviceRows.Lookup(memory, move.FromIndex, move.Numbering.At(row));
        var to = DeviceRows.Lookup(memory, move.ToIndex, row);
        var copy = row % move.Numbering.Hold;
        for (var column = 0; column < move.Columns; column++)
        {
            var source = table[move.Entry + move.Columns + column];
            var value = source == Movement.TheValue ? move.Value : source == Movement.TheRow ? from : copy;
            if (source >= 0)
            {
                value = memory[source + from];
            }

            memory[table[move.Entry + column] + to] = value;
        }
    }
}
