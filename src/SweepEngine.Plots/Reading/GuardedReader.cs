using SweepEngine.Continuation;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Holds a picture or another reader from its making to its use, and drops it at its first <see cref="Mishap"/>, so
/// that the others go on.
/// </summary>
internal sealed class GuardedReader<T> : IPointReader
    where T : class, IPointReader
{
    private readonly string loss;
    private T? reader;

    /// <param name="what">Its name, as the start of a sentence.</param>
    /// <param name="make">Makes it.</param>
    public GuardedReader(string what, Func<T> make)
    {
        loss = $"{what} could not be drawn";
        Mishap.Survives(() => reader = make(), loss, Drop);
        Use(made => Columns = [.. made.Columns]);
    }

    /// <summary>The note, once it has been dropped.</summary>
    public string? Failure { get; private set; }

    public IEnumerable<StoredColumn> Columns { get; private set; } = [];

    public void Add(PointRows rows) => Use(made => made.Add(rows));

    /// <summary>Does nothing once it has been dropped.</summary>
    public void Use(Action<T> work)
    {
        if (reader is { } made)
        {
            Mishap.Survives(() => work(made), loss, Drop);
        }
    }

    private void Drop(string note)
    {
        reader = null;
        Failure = note;
    }
}
