namespace SweepEngine.Symbolic;

/// <summary>
/// For each place of a walk, the places that read it, once for each time that they do. A root is also read by the
/// walk's count plus its own number.
/// </summary>
internal sealed class Readers
{
    /// <summary>The lists lie end to end in one array, and a second array says where each one starts.</summary>
    private readonly int[] readers;
    private readonly int[] starts;

    public Readers(Walk walk)
    {
        ReadOnlySpan<int> ReadBy(int reader) =>
            reader < walk.Count ? walk.OperandsOf(reader) : new(walk.Roots, reader - walk.Count, 1);
        var all = walk.Count + walk.Roots.Length;
        starts = new int[walk.Count + 2];
        for (var reader = 0; reader < all; reader++)
        {
            foreach (var place in ReadBy(reader))
            {
                starts[place + 2]++;
            }
        }

        for (var place = 2; place < starts.Length; place++)
        {
            starts[place] += starts[place - 1];
        }

        // Filling a list moves its entry from its start to its end, which is the next one's start.
        readers = new int[starts[^1]];
        for (var reader = 0; reader < all; reader++)
        {
            foreach (var place in ReadBy(reader))
            {
                readers[starts[place + 1]++] = reader;
            }
        }
    }

    public ReadOnlySpan<int> Of(int place) => new(readers, starts[place], starts[place + 1] - starts[place]);
}
