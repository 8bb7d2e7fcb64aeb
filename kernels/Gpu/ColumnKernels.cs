using ILGPU;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Kernels.Gpu.Compilation.Instructions;
using static SweepEngine.Kernels.Gpu.PassKernel;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A launch of <see cref="ColumnKernels.Move"/>. Columns are places in the device's memory, with -1 for none.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Rows">Their list.</param>
/// <param name="Entry">Where the table lists the columns to write, and then those to read, or constants from here.</param>
/// <param name="Columns">How many are written.</param>
/// <param name="FromIndex">Names the row to read.</param>
/// <param name="ToIndex">Names the row to write.</param>
/// <param name="Numbering">Gives the number, or the row to read before any index.</param>
/// <param name="Value">What to fill with.</param>
internal readonly record struct Movement(
    int Count, int Rows, int Entry, int Columns, int FromIndex, int ToIndex, Numbering Numbering, double Value)
{
    /// <summary>In place of a column: the value, the row that would be read, or which of that row's copies this is.</summary>
    public const int TheValue = -1, TheRow = -2, TheCopy = -3;
}

/// <summary>A launch of <see cref="ColumnKernels.Select"/>.</summary>
/// <param name="Stage">One of the constants here.</param>
/// <param name="Count">The number of rows.</param>
/// <param name="Rows">Their list.</param>
/// <param name="Values">The column that is tested.</param>
/// <param name="RunCounts">For each run of rows, how many it keeps.</param>
/// <param name="Kept">The new list.</param>
/// <param name="OnlyNew">1 to drop each row whose value is that of the row before.</param>
/// <param name="Low">The least value that is kept.</param>
/// <param name="High">The greatest.</param>
internal readonly record struct Selection(
    int Stage, int Count, int Rows, int Values, int RunCounts, int Kept, int OnlyNew, double Low, double High)
{
    public const int CountRuns = 0, List = 1;

    /// <summary>Both in one launch, for up to so many rows: each thread counts those before its run itself.</summary>
    public const int AtOnce = 2, MostAtOnce = 1024;

    /// <summary>A thread takes a run of rows. Runs are so few that each thread, and the host, can sum their counts.</summary>
    private const int ShortestRun = 16, MostRuns = 1024;

    public int RunLength => Count <= ShortestRun * MostRuns ? ShortestRun : (Count - 1) / MostRuns + 1;

    public int Runs => (Count + RunLength - 1) / RunLength;
}

/// <summary>
/// The two kernels that are the same for every study. They need no barrier, atomic or shared memory, so every driver
/// compiles them; the scans of ILGPU.Algorithms need all three.
/// </summary>
internal static class ColumnKernels
{
    public static void Move(Movement move, ArrayView<double> memory, ArrayView<int> table)
    {
        if (ThreadIndex >= move.Count)
        {
            return;
        }

        var row = Lookup(memory, move.Rows, ThreadIndex);
        int from = Lookup(memory, move.FromIndex, move.Numbering.At(row)), to = Lookup(memory, move.ToIndex, row);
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

    /// <summary>Keeps the rows in order, since neighbours take similar steps and results are stored so.</summary>
    public static void Select(Selection selection, ArrayView<double> memory, ArrayView<int> table)
    {
        if (ThreadIndex >= selection.Runs)
        {
            return;
        }

        var before = 0;
        for (var run = 0; selection.Stage == Selection.List && run < ThreadIndex; run++)
        {
            before += (int)memory[selection.RunCounts + run];
        }

        var (first, kept) = (ThreadIndex * selection.RunLength, 0);
        var (from, end) = (selection.Stage == Selection.AtOnce ? 0 : first, first + selection.RunLength);
        for (var position = from; position < end && position < selection.Count; position++)
        {
            var row = Lookup(memory, selection.Rows, position);
            var value = memory[selection.Values + row];
            if (!And(LessOrEqual(selection.Low, value), LessOrEqual(value, selection.High)))
            {
                continue;
            }

            if (selection.OnlyNew != 0 && position > 0
                && Equal(value, memory[selection.Values + Lookup(memory, selection.Rows, position - 1)]))
            {
                continue;
            }

            if (position < first)
            {
                before++;
                continue;
            }

            if (selection.Stage != Selection.CountRuns)
            {
                memory[selection.Kept + before + kept] = row;
            }

            kept++;
        }

        if (selection.Stage != Selection.List)
        {
            memory[selection.RunCounts + ThreadIndex] = kept;
        }
    }
}
