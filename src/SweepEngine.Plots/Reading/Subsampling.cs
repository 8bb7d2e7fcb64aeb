namespace SweepEngine.Plots.Reading;

/// <summary>
/// Chooses among the rows of a sample by a hash, since every nth row of a Sobol sequence fills only part of the space.
/// </summary>
internal static class Subsampling
{
    public static ulong Hash(long row)
    {
        var hash = (ulong)row * 0x9E3779B97F4A7C15;
        hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93;
        return hash ^ hash >> 32;
    }

    /// <summary>True for about <paramref name="wanted"/> of so many rows, or for all if there are no more.</summary>
    public static bool Keeps(long row, long rows, int wanted) => Hash(row) % (ulong)rows < (ulong)wanted;

    /// <summary>The rows that <see cref="Keeps"/> chooses.</summary>
    public static int[] Kept(int rows, int wanted)
    {
        var kept = new List<int>();
        for (var row = 0; row < rows; row++)
        {
            if (Keeps(row, rows, wanted))
            {
                kept.Add(row);
            }
        }

        return [.. kept];
    }
}
