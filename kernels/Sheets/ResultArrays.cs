namespace SweepEngine.Kernels.Sheets;

/// <summary>Host arrays for one thread's batches. They are the caller's for good unless it calls <see cref="Recycle"/>.</summary>
/// <param name="allocate">Makes an array of at least some length. A device needs its own kind.</param>
internal sealed class ResultArrays(Func<int, double[]>? allocate = null)
{
    private readonly ColumnPool<double[]> pool = new(allocate ?? (length => GC.AllocateUninitializedArray<double>(length)));
    private List<(double[] Array, int Length)>? lent;

    /// <summary>An array of at least this length, with leftovers in it.</summary>
    public double[] Rent(int length)
    {
        var array = pool.Rent(length);
        lent?.Add((array, length));
        return array;
    }

    /// <summary>Takes back every array lent since the last call. Whatever must outlive that has to be copied first.</summary>
    public void Recycle()
    {
        lent ??= [];
        lent.ForEach(loan => pool.Return(loan.Array, loan.Length));
        lent.Clear();
    }
}
