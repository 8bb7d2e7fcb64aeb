using System.Numerics;
using System.Runtime.CompilerServices;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// The loops over rows that choose and move values. On a cheap analysis they weigh as much as its arithmetic.
/// Precompiled code would call out for each conversion, so they are compiled when they are first used.
/// </summary>
internal static class RowLoops
{
    /// <summary>Whether no value lies in a range, or all do, as is usual on a smooth map; null for a mixture.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool? AllOrNone(ReadOnlySpan<double> values, double low, double high)
    {
        var first = values[0] >= low && values[0] <= high;
        var lows = new Vector<double>(low);
        var highs = new Vector<double>(high);
        var wanted = new Vector<long>(first ? -1 : 0);
        var position = 0;
        for (; position + Vector<double>.Count <= values.Length; position += Vector<double>.Count)
        {
            var some = new Vector<double>(values[position..]);
            if ((Vector.GreaterThanOrEqual(some, lows) & Vector.LessThanOrEqual(some, highs)) != wanted)
            {
                return null;
            }
        }

        foreach (var value in values[position..])
        {
            if ((value >= low && value <= high) != first)
            {
                return null;
            }
        }

        return first;
    }

    /// <summary>
    /// Lists those of some rows, or of the first so many, whose value lies in a range, and gives their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Select(double[]? rows, int count, double[] values, double low, double high, double[] kept)
    {
        var found = 0;
        for (var position = 0; position < count; position++)
        {
            var row = rows is null ? position : double.ConvertToIntegerNative<int>(rows[position]);
            kept[found] = row;
            found += values[row] >= low & values[row] <= high ? 1 : 0;
        }

        return found;
    }

    /// <summary>Moves up the rows whose value is not that of the row before, and gives their number.</summary>
    public static int DropRepeats(Span<double> rows, double[] values)
    {
        var found = 0;
        var last = double.NaN;
        foreach (var row in rows)
        {
            var value = values[double.ConvertToIntegerNative<int>(row)];
            rows[found] = row;
            found += value == last ? 0 : 1;
            last = value;
        }

        return found;
    }

    /// <summary>Each row, or the row that its index names.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Resolve(double[]? rows, double[]? index, Span<int> places)
    {
        for (var position = 0; position < places.Length; position++)
        {
            var row = rows is null ? position : double.ConvertToIntegerNative<int>(rows[position]);
            places[position] = index is null ? row : double.ConvertToIntegerNative<int>(index[row]);
        }
    }

    /// <summary>
    /// Notes where each run of equal values ends, and gives the number of runs, or 0 if there is no room for them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Runs(ReadOnlySpan<double> index, Span<int> ends)
    {
        var runs = 0;
        for (var position = 0; position < index.Length; ends[runs++] = position)
        {
            if (runs == ends.Length)
            {
                return 0;
            }

            var value = index[position++];
            var same = new Vector<double>(value);
            while (position + Vector<double>.Count <= index.Length && new Vector<double>(index[position..]) == same)
            {
                position += Vector<double>.Count;
            }

            while (position < index.Length && index[position] == value)
            {
                position++;
            }
        }

        return runs;
    }

    /// <summary>Gathers by an index whose <see cref="Runs"/> are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FillRuns(double[] source, double[] index, ReadOnlySpan<int> ends, double[] target)
    {
        var position = 0;
        foreach (var end in ends)
        {
            var value = source[double.ConvertToIntegerNative<int>(index[position])];
            var same = new Vector<double>(value);
            for (; position + Vector<double>.Count <= end; position += Vector<double>.Count)
            {
                same.CopyTo(target, position);
            }

            for (; position < end; position++)
            {
                target[position] = value;
            }
        }
    }
}
