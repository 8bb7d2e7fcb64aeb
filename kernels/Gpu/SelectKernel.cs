using ILGPU;
using static SweepEngine.Kernels.Gpu.Compilation.Instructions;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A launch of <see cref="SelectKernel"/>. Columns are places in the device's memory.</summary>
/// <param name="Rows">The rows to choose from.</param>
/// <param name="RunLength">How many consecutive ones a thread takes.</param>
/// <param name="Values">The column that is tested.</param>
/// <param name="GroupCounts">For each group of threads, how many rows it keeps.</param>
/// <param name="Kept">The new list, or -1 for the launch that only counts.</param>
/// <param name="Total">Where its length goes.</param>
/// <param name="OnlyNew">1 to drop each row whose value is that of the row before.</param>
/// <param name="Low">The least value that is kept.</param>
/// <param name="High">The greatest.</param>
internal readonly record struct Selection(
    DeviceRows Rows,
    int RunLength,
    int Values,
    int GroupCounts,
    int Kept,
    int Total,
    int OnlyNew,
    double Low,
    double High)
{
    /// <summary>
    /// Enough to fill the largest card, and few enough that each can add up the counts of the others.
    /// </summary>
    private const int MostGroups = 1024;

    /// <summary>Up to this many rows need one group, and so one launch.</summary>
    private const int RowsOfAGroup = 2048;

    public static int RunLengthFor(int rows, int groupSize) =>
        Math.Max(RowsOfAGroup / groupSize, (rows - 1) / (MostGroups * groupSize) + 1);
}

/// <summary>
/// Stream compaction by a two-level prefix sum. One launch counts the rows that each group of threads keeps. In a
/// second, each group adds up the counts before its own and scans its threads' counts, which tells every thread where
/// to write. Rows stay in order, since neighbours take similar steps and results are stored in that order.
/// </summary>
internal static class SelectKernel
{
    public static void Select<TSums>(Selection selection, ArrayView<double> memory, ArrayView<int> table)
        where TSums : struct, IGroupSums
    {
        var first = PassKernel.ThreadIndex * selection.RunLength;
        var count = selection.Rows.Count(memory);
        var end = first + selection.RunLength < count ? first + selection.RunLength : count;
        var own = 0;
        for (var position = first; position < end; position++)
        {
            own += IsKept(selection, memory, position) ? 1 : 0;
        }

        var inEarlierGroups = 0;
        for (var group = Group.IdxX; selection.Kept >= 0 && group < Grid.IdxX; group += Group.DimX)
        {
            inEarlierGroups += (int)memory[selection.GroupCounts + group];
        }

        var sums = default(TSums);
        var next = sums.Total(inEarlierGroups) + sums.Before(own);
        if (Group.IdxX == Group.DimX - 1 && (selection.Kept < 0 || Grid.IdxX == Grid.DimX - 1))
        {
            memory[selection.Kept < 0 ? selection.GroupCounts + Grid.IdxX : selection.Total] = next + own;
        }

        for (var position = first; selection.Kept >= 0 && position < end; position++)
        {
            if (IsKept(selection, memory, position))
            {
                memory[selection.Kept + next] = selection.Rows.At(memory, position);
                next++;
            }
        }
    }

    private static bool IsKept(Selection selection, ArrayView<double> memory, int position)
    {
        var value = memory[selection.Values + selection.Rows.At(memory, position)];
        if (!And(LessOrEqual(selection.Low, value), LessOrEqual(value, selection.High)))
        {
            return false;
        }

        return selection.OnlyNew == 0
            || position == 0
            || Not(Equal(value, memory[selection.Values + selection.Rows.At(memory, position - 1)]));
    }
}
