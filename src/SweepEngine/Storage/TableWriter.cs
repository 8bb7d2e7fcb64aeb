using SweepEngine.Analyses.Results;
using SweepEngine.Storage.Pages;

namespace SweepEngine.Storage;

/// <summary>
/// Writes a table that is derived from a run's points, in bounded memory. Nothing appears in the results until
/// <see cref="Commit"/>. For one thread.
/// </summary>
internal sealed class TableWriter(StoredRun run, string name, IReadOnlyList<ResultColumn> columns) : IDisposable
{
    private const int PartRows = 1 << 18;

    private readonly StoredTable table = StoredTable.For(name, columns, parts: 0);
    private readonly TableBuffer buffer = new(columns);
    private readonly List<string> staged = [];

    /// <summary>Adds the first <paramref name="count"/> rows of some columns, given in the table's order.</summary>
    public void Append(int count, IReadOnlyList<double[]> values)
    {
        for (var start = 0; start < count;)
        {
            MakeRoom();
            var rows = Math.Min(count - start, PartRows - buffer.Count);
            buffer.Append(values, start, rows);
            start += rows;
        }
    }

    public void AppendRow(params ReadOnlySpan<double> values)
    {
        MakeRoom();
        var row = buffer.Extend(1);
        for (var column = 0; column < columns.Count; column++)
        {
            buffer[column][row] = values[column];
        }
    }

    /// <summary>
    /// Puts the table in place. One without rows still gets a part, so that readers find its columns.
    /// </summary>
    public void Commit()
    {
        Stage();
        if (run.Table(name) is { } earlier)
        {
            run.Files.Delete(earlier);
        }

        var whole = table with { Parts = staged.Count, Derived = true };
        run.Save(run.Manifest.With(whole) with { Drawn = false });
        Directory.CreateDirectory(Path.Combine(run.Folder, name));
        for (var part = 0; part < staged.Count; part++)
        {
            run.Files.Publish(staged[part], run.Files.Part(whole, part));
        }

        staged.Clear();
    }

    public void Dispose() => staged.FindAll(File.Exists).ForEach(BusyFiles.Delete);

    private void MakeRoom()
    {
        if (buffer.Count == PartRows)
        {
            Stage();
        }
    }

    private void Stage()
    {
        var metadata = PartStamp.For(run.Manifest).ToMetadata();
        staged.Add(run.Files.Stage(stream => ParquetEncoder.WriteFile(stream, table.Columns, buffer, metadata)));
        buffer.Clear();
    }
}
