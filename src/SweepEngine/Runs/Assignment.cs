namespace SweepEngine.Runs;

/// <summary>The points of one batch, in the batch's order.</summary>
internal sealed class Assignment(List<PartRange> ranges)
{
    public List<PartRange> Ranges => ranges;

    /// <summary>The ranges that hold the points at some rising positions in the batch.</summary>
    public List<PartRange> Pick(int[] positions)
    {
        var picked = new List<PartRange>();
        var next = 0;
        var offset = 0;
        foreach (var (part, range) in ranges)
        {
            var end = offset + range.Count;
            while (next < positions.Length && positions[next] < end)
            {
                var first = positions[next];
                var count = 0;
                while (next < positions.Length && positions[next] == first + count && first + count < end)
                {
                    next++;
                    count++;
                }

                picked.Add(new PartRange(part, new PointRange(range.First + first - offset, count)));
            }

            offset = end;
        }

        return picked;
    }
}
