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

        List<int>? kept = null;
        for (var position = leading + 1; position < Count; position++)
        {
            if (keep(this[position]))
            {
                kept ??= [.. new Rows(leading, Indices).ToArray()];
                kept.Add(this[position]);
            }
        }

        return kept is null ? new(leading, Indices) : new(kept.Count, [.. kept]);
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
