namespace SweepEngine.Kernels.Passes;

/// <summary>
/// Lends a thread the same columns for one batch after another. Fresh arrays are outside the cache and often not yet
/// mapped, which for a cheap analysis costs more than its arithmetic.
/// </summary>
internal sealed class BatchMemory
{
    /// <summary>A thread keeps at most 8 MiB of numbers; more would not stay in its cache anyway.</summary>
    private const int MostValues = 1 << 20;

    [ThreadStatic]
    private static BatchMemory? current;

    private readonly Shelf<double> numbers = new();
    private readonly Shelf<int> integers = new();
    private int rows;

    /// <summary>
    /// Takes back every column that this thread has been lent, and lends columns of <paramref name="rows"/> from now on.
    /// Whatever must outlive the batch before has to be copied by then.
    /// </summary>
    public static void BeginBatch(int rows)
    {
        current = current?.rows == rows ? current : new BatchMemory { rows = rows };
        current.numbers.TakeBack();
        current.integers.TakeBack();
    }

    /// <summary>A column of zeros, good until this thread's next <see cref="BeginBatch"/>, if it ever calls that.</summary>
    public static double[] Column(int count) => current?.rows == count ? current.numbers.Lend(count) : new double[count];

    /// <inheritdoc cref="Column"/>
    public static int[] Integers(int count) => current?.rows == count ? current.integers.Lend(count) : new int[count];

    private sealed class Shelf<T>
    {
        private readonly List<T[]> columns = [];
        private int lent;

        public void TakeBack() => lent = 0;

        public T[] Lend(int count)
        {
            if ((lent + 1L) * count > MostValues)
            {
                return new T[count];
            }

            if (lent == columns.Count)
            {
                columns.Add(new T[count]);
            }

            var column = columns[lent++];
            Array.Clear(column);
            return column;
        }
    }
}
