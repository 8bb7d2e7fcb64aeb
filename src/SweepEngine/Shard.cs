namespace SweepEngine;

/// <summary>
/// One of several disjoint shares of a study, which processes can compute into one folder without talking.
/// </summary>
public sealed class Shard
{
    /// <summary>Share <paramref name="index"/>, counting from 0, of <paramref name="count"/>.</summary>
    /// <exception cref="InputException">There is no such share.</exception>
    public Shard(int index, int count)
    {
        if (index < 0 || index >= count)
        {
            throw new InputException(
                $"There is no shard {index}/{count}. In I/N, N is at least 1 and I runs from 0 to N - 1.");
        }

        Index = index;
        Count = count;
    }

    /// <summary>Which share this is, from 0.</summary>
    public int Index { get; }

    /// <summary>How many shares there are.</summary>
    public int Count { get; }

    /// <summary>
    /// Shards take parts in turn. The turn shifts each round, or a shard could keep to one costly strip of the grid.
    /// </summary>
    internal bool Owns(int part) => ((long)part + part / Count) % Count == Index;
}
