namespace SweepEngine.Runs;

/// <summary>Some consecutive points of one part.</summary>
internal sealed record Slice(OpenPart Part, PointRange Range)
{
    public static int ByPoint(Slice one, Slice other) => one.Range.First.CompareTo(other.Range.First);

    public static List<Slice> Unfinished(Slice slice)
    {
        lock (slice.Part.Gate)
        {
            return slice.Part.Finished.Gaps(slice.Range).ConvertAll(gap => slice with { Range = gap });
        }
    }

    /// <summary>Moves up to so many points from the front of one list to another, and says how many it moved.</summary>
    public static int Move(List<Slice> from, List<Slice> to, int points)
    {
        var (moved, whole) = (0, 0);
        while (whole < from.Count && moved < points)
        {
            var (part, range) = from[whole];
            var count = Math.Min(points - moved, range.Count);
            to.Add(new Slice(part, range with { Count = count }));
            from[whole] = new Slice(part, new PointRange(range.First + count, range.Count - count));
            (moved, whole) = (moved + count, whole + (count == range.Count ? 1 : 0));
        }

        from.RemoveRange(0, whole);
        return moved;
    }

    /// <summary>
    /// Dear points lie together, and would all fall to one worker. So the slices are cut into stripes and put in steps of
    /// the golden ratio, which are in rhythm with the rows of no grid: any stretch of the list is then a fair sample.
    /// </summary>
    public static void Shuffle(List<Slice> slices, int stripeLength)
    {
        var stripes = new List<Slice>();
        while (slices.Count > 0)
        {
            Move(slices, stripes, stripeLength);
        }

        var order = new int[stripes.Count];
        for (var index = 0; index < order.Length; index++)
        {
            order[index] = (int)(index * 0x9E3779B9L % (1L << 32) / 2);
        }

        var shuffled = stripes.ToArray();
        Array.Sort(order, shuffled);
        slices.AddRange(shuffled);
    }
}
