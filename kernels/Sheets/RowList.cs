namespace SweepEngine.Kernels.Sheets;

/// <summary>Some rows in rising order: those in a list, or, without one, simply the first so many.</summary>
/// <param name="Count">How many there are or, while that is <see cref="Pending"/>, the most that there can be.</param>
/// <param name="List">Their numbers.</param>
internal readonly record struct RowList(int Count, Column? List = null)
{
    /// <summary>Set if a device is still choosing the rows.</summary>
    public PendingCount? Pending { get; init; }

    /// <summary>The same rows, with their exact count if it has reached the host by now.</summary>
    public RowList Latest => Pending?.Value is { } count ? new RowList(count, List) : this;
}

/// <summary>
/// A count of rows that is still on a device. Kernels can read it there, so the host need not wait for it, and several
/// counts come down in one transfer when one of them is needed.
/// </summary>
internal abstract class PendingCount
{
    /// <summary>Null until it has come down.</summary>
    public int? Value { get; set; }

    /// <summary>Returns once <see cref="Value"/> is set.</summary>
    public abstract void Wait();
}
