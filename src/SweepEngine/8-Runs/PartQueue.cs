using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>Some consecutive points of one part.</summary>
internal sealed record Slice(OpenPart Part, PointRange Range);

/// <summary>
/// Hands out the points of some parts, lowest first, and opens each part when its turn comes. For one thread at a time.
/// </summary>
internal sealed class PartQueue(RunShape shape, PartLayout layout, IReadOnlyList<int> parts, IPartSink sink)
{
    private readonly List<Slice> waiting = [];
    private readonly Stack<TableBuffer[]> spare = [];
    private int opened;

    public List<OpenPart> Open { get; } = [];

    /// <summary>Points that have not been handed out.</summary>
    public long Remaining { get; private set; } = layout.Count(parts);

    /// <summary>Points that an earlier run or another process turned out to have computed.</summary>
    public long Found { get; private set; }

    /// <summary>At most <paramref name="points"/> points, which may come from several parts. Empty at the end.</summary>
    public List<Slice> Take(int points)
    {
        var taken = new List<Slice>();
        while (points > 0 && (waiting.Count > 0 || OpenNext()))
        {
            var (part, range) = waiting[0];
            var count = Math.Min(points, range.Count);
            taken.Add(new Slice(part, range with { Count = count }));
            waiting.RemoveAt(0);
            if (count < range.Count)
            {
                waiting.Insert(0, new Slice(part, new PointRange(range.First + count, range.Count - count)));
            }

            points -= count;
            Remaining -= count;
        }

        return taken;
    }

    public void GiveBack(List<Slice> slices)
    {
        waiting.AddRange(slices);
        waiting.Sort((one, other) => one.Range.First.CompareTo(other.Range.First));
        Remaining += slices.Sum(slice => slice.Range.Count);
    }

    public void Close(OpenPart part)
    {
        Open.Remove(part);
        Array.ForEach(part.Tables, table => table.Clear());
        spare.Push(part.Tables);
    }

    private bool OpenNext()
    {
        while (waiting.Count == 0 && opened < parts.Count)
        {
            var number = parts[opened++];
            var range = new PointRange(layout.First(number), layout.Count(number));
            var tables = spare.Count > 0
                ? spare.Pop()
                : [.. shape.Tables.Select(table => new TableBuffer(table.Columns, range.Count))];
            var part = new OpenPart(shape, number, range, tables);
            var found = sink.Begin(part) ? part.Done : range.Count;
            Found += found;
            Remaining -= found;
            if (found == range.Count)
            {
                Close(part);
                continue;
            }

            Open.Add(part);
            waiting.Add(new Slice(part, new PointRange(range.First + found, range.Count - found)));
        }

        return waiting.Count > 0;
    }
}
