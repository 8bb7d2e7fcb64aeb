using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// An analysis's tables, on disk or in memory. A part of any of them holds all the rows of the same points.
/// </summary>
internal interface ITables
{
    /// <summary><c>points</c> is first.</summary>
    IReadOnlyList<StoredTable> Tables { get; }

    LabelCodes Labels { get; }

    long FirstPoint(int part);

    /// <summary>Reads into the arrays of <paramref name="spent"/> if it can.</summary>
    ColumnBatch Read(StoredTable table, int part, IReadOnlyList<StoredColumn> columns, ColumnBatch? spent = null);
}

/// <summary>The tables of a results folder.</summary>
internal sealed class StoredTables(StoredRun run, CancellationToken cancellation) : ITables
{
    public IReadOnlyList<StoredTable> Tables { get; } = [.. run.Manifest.Tables.Where(table => !table.Derived)];

    public LabelCodes Labels => run.Labels;

    public long FirstPoint(int part) => (long)part * run.Manifest.Layout.PartPoints;

    public ColumnBatch Read(StoredTable table, int part, IReadOnlyList<StoredColumn> columns, ColumnBatch? spent = null)
    {
        cancellation.ThrowIfCancellationRequested();
        return run.ReadPart(table, part, columns, spent);
    }
}
