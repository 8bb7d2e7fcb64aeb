namespace SweepEngine.Plots.Reading;

/// <summary>Reads a table a few parts at a time, each on its own core, and hands them on in their order.</summary>
internal static class PartWindow
{
    /// <summary>The parts at hand hold at most so many values, or 128 MiB, unless a single one has more.</summary>
    private const long MostValues = 1 << 24;

    /// <param name="parts">How many the table has.</param>
    /// <param name="valuesPerPart">How much of each is read.</param>
    /// <param name="read">Given a part's number, and an earlier part whose arrays it may reuse.</param>
    public static IEnumerable<T[]> Read<T>(int parts, long valuesPerPart, Func<int, T?, T> read)
        where T : class
    {
        var width = (int)Math.Clamp(MostValues / Math.Max(1, valuesPerPart), 1, Environment.ProcessorCount);
        var window = new T[width];
        for (var first = 0; first < parts; first += width)
        {
            var count = Math.Min(width, parts - first);
            SideBySide.For(count, place => window[place] = read(first + place, window[place]));
            yield return window[..count];
        }
    }
}
