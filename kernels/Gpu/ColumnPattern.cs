using System.Runtime.InteropServices;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// A column as a list of values, each held for some rows, over and over. That describes an axis of a grid with a few
/// values, one value for all rows with one, and any other column with all of its values.
/// </summary>
internal static class ColumnPattern
{
    /// <summary>Moves the values that describe a column to its start, and says which of them each row has.</summary>
    public static Numbering Pack(Span<double> column)
    {
        var bits = MemoryMarshal.Cast<double, long>(column);
        var firstRun = RunLength(bits);
        var hold = firstRun == bits.Length ? firstRun : Math.Max(firstRun, RunLength(bits[firstRun..]));
        var runs = 1;
        for (var row = firstRun; hold > 1 && row < bits.Length; row += hold)
        {
            if (bits[row..Math.Min(row + hold, bits.Length)].ContainsAnyExcept(bits[row]))
            {
                return new Numbering(1, Period(bits));
            }
        }

        for (var row = firstRun; row < bits.Length; row += hold)
        {
            bits[runs++] = bits[row];
        }

        return new Numbering(hold, Period(bits[..runs]), hold - firstRun);
    }

    private static int RunLength(ReadOnlySpan<long> bits) =>
        bits.IndexOfAnyExcept(bits[0]) is > 0 and var end ? end : bits.Length;

    private static int Period(ReadOnlySpan<long> bits) =>
        bits[1..].IndexOf(bits[0]) + 1 is > 0 and var period && bits.StartsWith(bits[period..]) ? period : bits.Length;
}
