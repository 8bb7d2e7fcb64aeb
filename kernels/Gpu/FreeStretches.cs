namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Keeps track of which places in a buffer without end are free. Neighbouring stretches are joined, so that the room of
/// a wide sheet serves the narrower ones that follow it.
/// </summary>
internal sealed class FreeStretches
{
    /// <summary>Rising, and never touching. The last has no end.</summary>
    private readonly List<long> starts = [0], ends = [long.MaxValue];

    /// <summary>Where the last stretch in use ends.</summary>
    public long Used => starts[^1];

    /// <summary>The start of the first stretch that is long enough.</summary>
    public long Take(int length)
    {
        var index = 0;
        while (ends[index] - starts[index] < length)
        {
            index++;
        }

        var start = starts[index];
        starts[index] += length;
        if (starts[index] == ends[index])
        {
            starts.RemoveAt(index);
            ends.RemoveAt(index);
        }

        return start;
    }

    public void Give(long start, int length)
    {
        var next = ~starts.BinarySearch(start);
        if (starts[next] == start + length)
        {
            starts[next] = start;
        }
        else
        {
            starts.Insert(next, start);
            ends.Insert(next, start + length);
        }

        if (next > 0 && ends[next - 1] == start)
        {
            starts.RemoveAt(next);
            ends.RemoveAt(next - 1);
        }
    }
}
