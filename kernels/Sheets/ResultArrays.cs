namespace SweepEngine.Kernels.Sheets;

/// <summary>Host arrays for one thread's batches. They are the caller's for good unless it calls <see cref="Recycle"/>.</summary>
/// <param name="pinned">Whether a device writes into them, so that they must not move.</param>
internal sealed class ResultArrays(bool pinned)
{
    private readonly ColumnPool<double[]> pool = new(length => GC.AllocateUninitializedArray<double>(length, pinned));
    private List<double[]>? lent;

    /// <summary>An array of at least this length, with leftovers in it.</summary>
    public double[] Rent(int length)
    {
        var array = pool.Rent(length);
        lent?.Add(array);
        return array;
    }

    /// <summary>Takes back every array lent since the last call. Whatever must outlive that has to be copied first.</summary>
    public void Recycle()
    {
        lent ??= [];
        lent.ForEach(array => pool.Return(array, array.Length));
        lent.Clear();
    }
}
