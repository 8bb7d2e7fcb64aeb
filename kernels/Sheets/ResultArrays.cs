namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Host arrays for one thread's batches. The caller keeps them unless it calls <see cref="Recycle"/>.
/// </summary>
/// <param name="allocate">Makes an array of at least some length. A device needs its own kind.</param>
internal sealed class ResultArrays(Func<int, double[]>? allocate = null)
{
    private readonly ColumnPool<double[]> pool =
        new(allocate ?? (length => GC.AllocateUninitializedArray<double>(length)));

    private List<(double[] Array, int Length)>? lent;
    private Action? awaitReaders;

    /// <summary>An array of at least this length, with leftovers in it.</summary>
    public double[] Rent(int length)
    {
        awaitReaders?.Invoke();
        awaitReaders = null;
        var array = pool.Rent(length);
        lent?.Add((array, length));
        return array;
    }

    /// <summary>Takes back every array lent since the last call.</summary>
    /// <param name="readers">
    /// Waits for those who still read the arrays. It is called only when an array is next needed, so that the next
    /// batch is computed while this one is stored.
    /// </param>
    public void Recycle(Action? readers = null)
    {
        lent ??= [];
        lent.ForEach(loan => pool.Return(loan.Array, loan.Length));
        lent.Clear();
        awaitReaders = readers;
    }
}
