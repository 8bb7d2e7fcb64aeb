using ILGPU;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Kernels.Gpu.Compilation.Instructions;
using static SweepEngine.Kernels.Gpu.PassKernel;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A launch of <see cref="ColumnKernels.Move"/>. Columns are places in the device's memory, with -1 for none.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Rows">Their list.</param>
/// <param name="Entry">Where the table lists the columns to write, and then those to read.</param>
/// <param name="Columns">How many are written.</param>
/// <param name="Source">One of the constants here.</param>
/// <param name="FromIndex">Names the row to read.</param>
/// <param name="ToIndex">Names the row to write.</param>
/// <param name="Numbering">Gives the number, or the row to read before any index.</param>
/// <param name="Value">What to fill with.</param>
internal readonly record struct Movement(
    int Count, int Rows, int Entry, int Columns, int Source, int FromIndex, int ToIndex, Numbering Numbering, double Value)
{
    public const int OfColumns = 0, OfValue = 1, OfNumbers = 2;
}

/// <summary>A launch of <see cref="ColumnKernels.Select"/>.</summary>
/// <param name="Stage">One of the constants here.</param>
/// <param name="Count">The number of rows.</param>
/// <param name="Rows">Their list.</param>
/// <param name="Values">The column that is tested.</param>
/// <param name="RunCounts">For each run of rows, how many it keeps; then, for each, how many its group keeps before it.</param>
/// <param name="GroupCounts">For each group of runs, how many rows it keeps.</param>
/// <param name="Kept">The new list.</param>
/// <param name="Low">The least value that is kept.</param>
/// <param name="High">The greatest.</param>
internal readonly record struct Selection(
    int Stage, int Count, int Rows, int Values, int RunCounts, int GroupCounts, int Kept, double Low, double High)
{
    public const int CountRuns = 0, CountGroups = 1, List = 2;

    /// <summary>All three in one launch, for up to so many rows: each thread counts those before its run itself.</summary>
    public const int AtOnce = 3, MostAtOnce = 1024;

    public const int RunLength = 16, GroupLength = 128;

    public int Runs => (Count + RunLength - 1) / RunLength;

    public int Groups => (Runs + GroupLength - 1) / GroupLength;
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
        for (var column = 0; column < move.Columns; column++)
        {
            var value = move.Source == Movement.OfValue ? move.Value : from;
            if (move.Source == Movement.OfColumns)
            {
                value = memory[table[move.Entry + move.Columns + column] + from];
            }

            memory[table[move.Entry + column] + to] = value;
        }
    }

    /// <summary>Keeps the rows in order, since neighbours take similar steps and results are stored so.</summary>
    public static void Select(Selection selection, ArrayView<double> memory, ArrayView<int> table)
    {
        if (selection.Stage == Selection.CountGroups)
        {
            CountGroup(selection, memory);
            return;
        }

        if (ThreadIndex >= selection.Runs)
        {
            return;
        }

        var (lists, kept) = (selection.Stage != Selection.CountRuns, 0);
        if (selection.Stage == Selection.List)
        {
            kept = (int)memory[selection.RunCounts + selection.Runs + ThreadIndex];
            for (var group = 0; group < ThreadIndex / Selection.GroupLength; group++)
            {
                kept += (int)memory[selection.GroupCounts + group];
            }
        }

        var first = ThreadIndex * Selection.RunLength;
        var from = selection.Stage == Selection.AtOnce ? 0 : first;
        for (var position = from; position < first + Selection.RunLength && position < selection.Count; position++)
        {
            var row = Lookup(memory, selection.Rows, position);
            var value = memory[selection.Values + row];
            if (And(LessOrEqual(selection.Low, value), LessOrEqual(value, selection.High)))
            {
                if (lists && position >= first)
                {
                    memory[selection.Kept + kept] = row;
                }

                kept++;
            }
        }

        if (!lists)
        {
            memory[selection.RunCounts + ThreadIndex] = kept;
        }
        else if (selection.Stage == Selection.AtOnce && ThreadIndex == selection.Runs - 1)
        {
            memory[selection.GroupCounts] = kept;
        }
    }

    private static void CountGroup(Selection selection, ArrayView<double> memory)
    {
        if (ThreadIndex >= selection.Groups)
        {
            return;
        }

        var (first, total) = (ThreadIndex * Selection.GroupLength, 0);
        for (var run = first; run < first + Selection.GroupLength && run < selection.Runs; run++)
        {
            // Not in place: ILGPU 1.5.3 may move a load past the last store of a loop.
            memory[selection.RunCounts + selection.Runs + run] = total;
            total += (int)memory[selection.RunCounts + run];
        }

        memory[selection.GroupCounts + ThreadIndex] = total;
    }
}
