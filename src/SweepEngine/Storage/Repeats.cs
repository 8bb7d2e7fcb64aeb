using System.Runtime.InteropServices;

namespace SweepEngine.Storage;

/// <summary>Finds runs of equal values in a column.</summary>
internal static class Repeats
{
    private const int Short = 8;

    /// <summary>
    /// How many values at the start have the bits of the first. Labels come in long runs, so this is the quick way
    /// through.
    /// </summary>
    public static int Length(ReadOnlySpan<double> values)
    {
        var bits = MemoryMarshal.Cast<double, long>(values);

        // A vector search takes longer to start than a short run takes to end, and some tables have only short runs.
        for (var row = 1; row < Math.Min(Short, bits.Length); row++)
        {
            if (bits[row] != bits[0])
            {
                return row;
            }
        }

        return bits.IndexOfAnyExcept(bits[0]) is >= 0 and var length ? length : bits.Length;
    }
}
