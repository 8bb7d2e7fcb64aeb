using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>
/// The results on the grid that contours are traced on: the stored ones, or fresh ones where that grid is finer than
/// the study's. Either way they come in point order, with each column at its position among the analysis's own.
/// </summary>
internal sealed class GridResults(StoredRun run, Prober prober, CancellationToken cancellation)
{
    /// <summary>Any text from a table of points comes after the results, and counts as an axis.</summary>
    private readonly StoredColumn[] stored =
        [.. run.Points.Columns.Where(column => column.Axis is null).TakeLast(prober.Columns.Count)];

    private List<ColumnBatch>? fresh;

    private bool AreStored => prober.Grid.Plan == run.Study.Plan;

    public string StoredName(int column) => stored[column].Name;

    /// <summary>The same column in stored results, whose labels have codes of their own.</summary>
    public MaskedColumn Stored(MaskedColumn column)
    {
        if (column.Mask is not { } mask)
        {
            return column;
        }

        var label = prober.Columns[mask].Text!((long)column.KeptCode);
        return column with { KeptCode = run.Labels.Code(label) };
    }

    /// <summary>The same column in what <see cref="Read"/> gives.</summary>
    public MaskedColumn OnGrid(MaskedColumn column) => AreStored ? Stored(column) : column;

    public IEnumerable<ColumnBatch> Read(int[] columns) => AreStored ? ReadStored(columns) : fresh ??= prober.Results();

    /// <summary>The results on the study's own grid. The next part is read while this one is used.</summary>
    public IEnumerable<ColumnBatch> ReadStored(int[] columns)
    {
        var wanted = Array.ConvertAll(columns, column => stored[column]);
        Task<ColumnBatch>? StartReading(int part, ColumnBatch? reused) => part < run.Points.Parts
            ? Task.Run(() => run.ReadPart(run.Points, part, wanted, reused), CancellationToken.None)
            : null;

        Task<ColumnBatch>?[] reading = [StartReading(0, null), StartReading(1, null)];
        for (var part = 0; part < run.Points.Parts; part++)
        {
            cancellation.ThrowIfCancellationRequested();
            var batch = reading[part % 2]!.GetAwaiter().GetResult();
            var placed = new double[stored.Length][];
            for (var i = 0; i < columns.Length; i++)
            {
                placed[columns[i]] = batch.Columns[i];
            }

            yield return new ColumnBatch(batch.Count, placed);
            reading[part % 2] = StartReading(part + 2, batch);
        }
    }
}
