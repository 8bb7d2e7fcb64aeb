using System.Runtime.InteropServices;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// A column as a list of values, each held for some rows, over and over. That describes an axis of a grid with a few
/// values, one value for all rows with one, and any other column with all of its values.
/// </summary>
/// <param name="Offset">Where the values start among those of all columns.</param>
/// <param name="Count">The number of values.</param>
/// <param name="Hold">For how many rows each value holds.</param>
/// <param name="Phase">How many rows of the first value lie before the column starts.</param>
internal readonly record struct ColumnPattern(int Offset, int Count, int Hold, int Phase)
{
    public int Locate(int row) => Offset + (row + Phase) / Hold % Count;

    /// <summary>Moves the values that describe a column to its start.</summary>
    public static ColumnPattern Pack(Span<double> column, int offset)
    {
        var bits = MemoryMarshal.Cast<double, long>(column);
        var firstRun = RunLength(bits);
        var hold = firstRun == bits.Length ? firstRun : Math.Max(firstRun, RunLength(bits[firstRun..]));
        var runs = 1;
        for (var row = firstRun; hold > 1 && row < bits.Length; row += hold)
        {
            if (bits[row..Math.Min(row + hold, bits.Length)].ContainsAnyExcept(bits[row]))
            {
                return new ColumnPattern(offset, Period(bits), 1, 0);
            }
        }

        for (var row = firstRun; row < bits.Length; row += hold)
        {
            bits[runs++] = bits[row];
        }

        return new ColumnPattern(offset, Period(bits[..runs]), hold, hold - firstRun);
    }

    private static int RunLength(ReadOnlySpan<long> bits) =>
        bits.IndexOfAnyExcept(bits[0]) is > 0 and var end ? end : bits.Length;

    private static int Period(ReadOnlySpan<long> bits) =>
        bits[1..].IndexOf(bits[0]) + 1 is > 0 and var period && bits.StartsWith(bits[period..]) ? period : bits.Length;
}
