namespace SweepEngine.Runs;

/// <summary>Some points of one part, as ranges that rise and do not touch.</summary>
internal sealed class PointSet
{
    private readonly List<PointRange> ranges = [];

    public IReadOnlyList<PointRange> Ranges => ranges;

    public int Count { get; private set; }

    public void Add(PointRange range)
    {
        var first = FirstEndingAtOrAfter(range.First);
        var low = range.First;
        var high = range.End;
        var last = first;
        for (; last < ranges.Count && ranges[last].First <= range.End; last++)
        {
            low = Math.Min(low, ranges[last].First);
            high = Math.Max(high, ranges[last].End);
            Count -= ranges[last].Count;
        }

        ranges.RemoveRange(first, last - first);
        ranges.Insert(first, new PointRange(low, (int)(high - low)));
        Count += (int)(high - low);
    }

    /// <summary>The stretches of a range that are not in the set.</summary>
    public List<PointRange> Gaps(PointRange within)
    {
        var gaps = new List<PointRange>();
        var from = within.First;
        for (var index = FirstEndingAtOrAfter(from); from < within.End; index++)
        {
            var to = index < ranges.Count ? Math.Min(within.End, ranges[index].First) : within.End;
            if (to > from)
            {
                gaps.Add(new PointRange(from, (int)(to - from)));
            }

            from = index < ranges.Count ? ranges[index].End : within.End;
        }

        return gaps;
    }

    private int FirstEndingAtOrAfter(long point)
    {
        var low = 0;
        var high = ranges.Count;
        while (low < high)
        {
            var middle = low + (high - low) / 2;
            (low, high) = ranges[middle].End < point ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
