namespace SweepEngine.Kernels.Passes;

/// <summary>
/// Lends a thread the same columns for one batch after another. Fresh arrays are outside the cache and often not yet
/// mapped, which for a cheap analysis costs more than its arithmetic.
/// </summary>
internal sealed class BatchMemory
{
    /// <summary>A thread keeps at most this many values, which are 8 MiB; more would not stay in its cache anyway.</summary>
    private const int MostValues = 1 << 20;

    /// <summary>Columns of a length that no one has asked for in this many batches are let go.</summary>
    private const int IdleBatches = 16;

    [ThreadStatic]
    private static BatchMemory? current;

    private readonly Dictionary<int, Shelf> numbers = [];
    private readonly Dictionary<int, Shelf> integers = [];
    private long batch;
    private long held;

    /// <summary>
    /// Takes back every column that this thread has been lent. Whatever must outlive the batch before has to be copied
    /// by then.
    /// </summary>
    public static void BeginBatch()
    {
        current ??= new BatchMemory();
        current.batch++;
        current.TakeBack(current.numbers);
        current.TakeBack(current.integers);
    }

    /// <summary>A column of zeros, good until this thread's next <see cref="BeginBatch"/>, if it ever calls that.</summary>
    public static double[] Column(int count) => Cleared(current?.Lend<double>(current.numbers, count), count);

    /// <inheritdoc cref="Column"/>
    public static int[] Integers(int count) => Cleared(current?.Lend<int>(current.integers, count), count);

    /// <summary>Like <see cref="Column"/>, but with leftovers in it, for a caller that writes every row.</summary>
    public static double[] ColumnToFill(int count) =>
        current?.Lend<double>(current.numbers, count) ?? GC.AllocateUninitializedArray<double>(count);

    private static T[] Cleared<T>(T[]? lent, int count)
    {
        if (lent is null)
        {
            return new T[count];
        }

        Array.Clear(lent);
        return lent;
    }

    /// <summary>Null for a length that no earlier batch asked for, since many lengths never come again.</summary>
    private T[]? Lend<T>(Dictionary<int, Shelf> shelves, int count)
    {
        if (!shelves.TryGetValue(count, out var shelf))
        {
            shelves[count] = shelf = new Shelf(batch);
        }

        shelf.LastAsked = batch;
        if (shelf.Lent == shelf.Columns.Count)
        {
            if (shelf.FirstAsked == batch || count == 0 || held + count > MostValues)
            {
                return null;
            }

            shelf.Columns.Add(new T[count]);
            held += count;
        }

        return (T[])shelf.Columns[shelf.Lent++];
    }

    private void TakeBack(Dictionary<int, Shelf> shelves)
    {
        foreach (var (count, shelf) in shelves)
        {
            shelf.Lent = 0;
            if (batch - shelf.LastAsked > IdleBatches)
            {
                held -= (long)count * shelf.Columns.Count;
                shelves.Remove(count);
            }
        }
    }

    /// <summary>The columns of one length.</summary>
    private sealed class Shelf(long firstAsked)
    {
        public List<Array> Columns { get; } = [];

        public long FirstAsked => firstAsked;

        public long LastAsked { get; set; }

        public int Lent { get; set; }
    }
}
