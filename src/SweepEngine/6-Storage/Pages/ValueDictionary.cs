using System.Runtime.InteropServices;

namespace SweepEngine.Storage.Pages;

/// <summary>The distinct values of a column, by their bits, in the order they first appear.</summary>
internal sealed class ValueDictionary
{
    private readonly Dictionary<long, int> positions = [];
    private long[] entries = new long[64];

    public ReadOnlySpan<double> Entries => MemoryMarshal.Cast<long, double>(entries.AsSpan(0, positions.Count));

    /// <summary>Gives each value's entry. False at a null, or as soon as there are more than <paramref name="limit"/>.</summary>
    public bool TryBuild(ReadOnlySpan<double> values, Span<int> indices, int limit)
    {
        positions.Clear();
        var bits = MemoryMarshal.Cast<double, long>(values);
        for (int row = 0, index = -1, run; row < bits.Length; row += run)
        {
            // On a grid a value is nearly always the one before it, or the one that followed that last time.
            if (index >= 0 && entries[index] == bits[row])
            {
                run = Repeats.Length(values[row..]);
                indices.Slice(row, run).Fill(index);
            }
            else if (index + 1 < positions.Count && entries[index + 1] == bits[row])
            {
                run = bits[row..].CommonPrefixLength(entries.AsSpan((index + 1)..positions.Count));
                foreach (ref var next in indices.Slice(row, run))
                {
                    next = ++index;
                }
            }
            else if (double.IsNaN(values[row]) || (index = Find(bits[row])) >= limit)
            {
                return false;
            }
            else
            {
                (indices[row], run) = (index, 1);
            }
        }

        return true;
    }

    private int Find(long bits)
    {
        if (!positions.TryGetValue(bits, out var index))
        {
            positions[bits] = index = positions.Count;
            if (index == entries.Length)
            {
                Array.Resize(ref entries, 2 * index);
            }

            entries[index] = bits;
        }

        return index;
    }
}
