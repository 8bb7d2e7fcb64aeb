using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SweepEngine.Storage.Pages;

/// <summary>The distinct values of a column, by their bits, in the order they first appear.</summary>
internal sealed class ValueDictionary
{
    private const int FewestEntries = 64;

    /// <summary>Fibonacci hashing's multiplier: 2⁶⁴ divided by the golden ratio.</summary>
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    /// <summary>About so many slots can be cleared together in the time that it takes to look one up.</summary>
    private const int SlotsPerLookup = 32;

    /// <summary>
    /// A hash table with linear probing, at most half full, of each entry's position plus 1. The framework's
    /// dictionary, when precompiled, makes two virtual calls for each value.
    /// </summary>
    private int[] slots = new int[2 * FewestEntries];
    private long[] entries = new long[FewestEntries];
    private int count;

    public ReadOnlySpan<double> Entries => MemoryMarshal.Cast<long, double>(entries.AsSpan(0, count));

    /// <summary>
    /// Gives each value's entry. False at a null, or as soon as there are more than <paramref name="limit"/>.
    /// </summary>
    public bool TryBuild(ReadOnlySpan<double> values, Span<int> indices, int limit)
    {
        Clear();
        var bits = MemoryMarshal.Cast<double, long>(values);
        for (int row = 0, index = 0; row < bits.Length; row++)
        {
            // On a grid a value is nearly always the one before it, or the one that followed that last time.
            var known = entries.AsSpan(index, count - index);
            if (known.Length > 1 && known[1] == bits[row])
            {
                index++;
            }
            else if (known.IsEmpty || known[0] != bits[row])
            {
                if (double.IsNaN(values[row]))
                {
                    return false;
                }

                index = Find(bits[row]);
                if (index >= limit)
                {
                    return false;
                }
            }

            indices[row] = index;
        }

        return true;
    }

    /// <summary>Most columns have few entries, and should not pay for a table that an earlier one made large.</summary>
    private void Clear()
    {
        if (count > slots.Length / SlotsPerLookup)
        {
            Array.Clear(slots);
            count = 0;
        }

        // The newest entries go first, so that no probe sequence is cut before the entry at its end is found.
        while (count > 0)
        {
            SlotOf(entries[--count]) = 0;
        }
    }

    private void Grow()
    {
        Array.Resize(ref entries, 2 * count);
        slots = new int[2 * entries.Length];
        for (var index = 0; index < count; index++)
        {
            SlotOf(entries[index]) = index + 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(long bits)
    {
        if (count == entries.Length)
        {
            Grow();
        }

        ref var slot = ref SlotOf(bits);
        if (slot == 0)
        {
            entries[count] = bits;
            slot = ++count;
        }

        return slot - 1;
    }

    /// <summary>The slot that holds these bits, or the empty one where they belong.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int SlotOf(long bits)
    {
        // The top of the product depends on every bit, and round numbers differ only in their first few.
        var place = (int)((ulong)bits * Multiplier >> (64 - int.Log2(slots.Length)));
        while (slots[place] != 0 && entries[slots[place] - 1] != bits)
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return ref slots[place];
    }
}
