using System.Buffers;

namespace SweepEngine.Kernels.Passes;

/// <summary>The rows of a batch's columns that a pass works on, in rising order.</summary>
internal readonly struct Rows
{
    private Rows(int count, int[]? indices)
    {
        Count = count;
        Indices = indices;
    }

    public int Count { get; }

    /// <summary>Null when the rows are simply the first <see cref="Count"/>. May be longer than that.</summary>
    public int[]? Indices { get; }

    public int this[int position] => Indices is null ? position : Indices[position];

    public static Rows First(int count) => new(count, null);

    public static Rows Of(int[] indices, int count) => new(count, count == 0 || indices[count - 1] == count - 1 ? null : indices);

    public Rows Where(Predicate<int> keep)
    {
        // Usually all rows are kept or none, and then no list is needed.
        var leading = 0;
        while (leading < Count && keep(this[leading]))
        {
            leading++;
        }

        var (kept, count) = (ArrayPool<int>.Shared.Rent(Count), leading);
        for (var position = leading + 1; position < Count; position++)
        {
            kept[count] = this[position];
            count += keep(this[position]) ? 1 : 0;
        }

        for (var position = 0; count > leading && position < leading; position++)
        {
            kept[position] = this[position];
        }

        var indices = count == leading ? Indices : kept[..count];
        ArrayPool<int>.Shared.Return(kept);
        return new(count, indices);
    }

    public int[] ToArray() => Indices?[..Count] ?? [.. Enumerable.Range(0, Count)];

    public Enumerator GetEnumerator() => new(this);

    internal struct Enumerator(Rows rows)
    {
        private int position = -1;

        public readonly int Current => rows[position];

        public bool MoveNext() => ++position < rows.Count;
    }
}
