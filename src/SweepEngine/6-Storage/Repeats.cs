using System.Runtime.InteropServices;

namespace SweepEngine.Storage;

internal static class Repeats
{
    /// <summary>
    /// How many values at the start have the bits of the first. Labels come in long runs, so this is the quick way through.
    /// </summary>
    public static int Length(ReadOnlySpan<double> values)
    {
        var bits = MemoryMarshal.Cast<double, long>(values);
        return bits.IndexOfAnyExcept(bits[0]) is >= 0 and var length ? length : bits.Length;
    }
}
