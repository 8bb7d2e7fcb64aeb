namespace SweepEngine.Kernels.Passes;

/// <summary>
/// Lends a thread the same columns for one batch after another. Fresh arrays are outside the cache and often not yet
/// mapped, which for a cheap analysis costs more than its arithmetic.
/// </summary>
internal sealed class BatchMemory
{
    /// <summary>A thread keeps at most 8 MiB; more would not stay in its cache anyway.</summary>
    private const int MostValues = 1 << 20;

    [ThreadStatic]
    private static BatchMemory? current;

    private readonly List<double[]> columns = [];
    private int rows;
    private int lent;

    /// <summary>
    /// Takes back every column that this thread has been lent, and lends columns of <paramref name="rows"/> from now on.
    /// Whatever must outlive the batch before has to be copied by then.
    /// </summary>
    public static void BeginBatch(int rows)
    {
        current = current?.rows == rows ? current : new BatchMemory { rows = rows };
        current.lent = 0;
    }

    /// <summary>A column of zeros, good until this thread's next <see cref="BeginBatch"/>, if it ever calls that.</summary>
    public static double[] Column(int count)
    {
        if (current is not { } memory || memory.rows != count || (memory.lent + 1L) * count > MostValues)
        {
            return new double[count];
        }

        if (memory.lent == memory.columns.Count)
        {
            memory.columns.Add(new double[count]);
        }

        var column = memory.columns[memory.lent++];
        Array.Clear(column);
        return column;
    }
}
