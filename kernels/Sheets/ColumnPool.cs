using System.Numerics;

namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Lends one thread the same memory again and again, in lengths that are powers of two. Fresh memory is outside the
/// cache and often not yet mapped, which for a cheap analysis costs more than its arithmetic.
/// </summary>
internal sealed class ColumnPool<T>(Func<int, T> allocate)
{
    private const int Shortest = 64;

    private readonly Stack<T>?[] shelves = new Stack<T>?[32];

    public T Rent(int length)
    {
        var capacity = Capacity(length);
        return Shelf(capacity).TryPop(out var column) ? column : allocate(capacity);
    }

    public void Return(T column, int length) => Shelf(Capacity(length)).Push(column);

    private static int Capacity(int length) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, Shortest));

    private Stack<T> Shelf(int capacity) => shelves[BitOperations.Log2((uint)capacity)] ??= new();
}
