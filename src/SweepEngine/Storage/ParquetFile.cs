using System.IO.Compression;
using Parquet;
using Parquet.Schema;
using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage;

/// <summary>
/// Writes a table as one compressed Parquet file, to be kept and sent. Parquet.Net does the work, since here size and
/// a well-tried writer matter more than speed.
/// </summary>
internal static class ParquetFile
{
    /// <summary>Sharded runs have small parts, and readers are slow on small row groups.</summary>
    private const int FewestRows = 1 << 16;

    /// <summary>A group of a wide table ends sooner, at about 128 MiB.</summary>
    private const int EnoughValues = 1 << 24;

    public static void Write(Stream stream, StoredRun run, StoredTable table, IEnumerable<ColumnBatch> batches) =>
        // On another thread, so that the library's continuations do not wait for a caller's blocked context.
        Task.Run(() => WriteAsync(stream, run, table, batches)).GetAwaiter().GetResult();

    private static async Task WriteAsync(
        Stream stream, StoredRun run, StoredTable table, IEnumerable<ColumnBatch> batches)
    {
        DataField[] fields = [.. table.Columns.Select(Field)];

        // Splitting doubles into streams of bytes would shrink them more, but not every common reader can undo that.
        var options = new ParquetOptions
        {
            CompressionMethod = CompressionMethod.Zstd,
            CompressionLevel = CompressionLevel.Fastest,
        };
        foreach (var field in fields.Where((_, index) => table.Columns[index].Kind is ColumnKind.Label))
        {
            options.ColumnEncodingHints[field.Path.ToString()] = EncodingHint.Dictionary;
        }

        await using var file = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options);
        file.CustomMetadata = PartStamp.For(run.Manifest).ToMetadata();
        var rows = new TableBuffer([.. table.Columns.Select(column => new ResultColumn(column.Name, column.Kind))]);
        foreach (var batch in batches)
        {
            rows.Append(batch.Columns, 0, batch.Count);
            if (rows.Count >= Math.Min(FewestRows, EnoughValues / fields.Length))
            {
                await WriteGroup(file, fields, rows, run.Labels);
            }
        }

        if (rows.Count > 0)
        {
            await WriteGroup(file, fields, rows, run.Labels);
        }
    }

    private static DataField Field(StoredColumn column) => column.Kind switch
    {
        ColumnKind.Number => new DataField<double?>(column.Name),
        ColumnKind.Integer => new DataField<long?>(column.Name),
        ColumnKind.Flag => new DataField<bool?>(column.Name),
        _ => new DataField<string>(column.Name),
    };

    private static async Task WriteGroup(ParquetWriter file, DataField[] fields, TableBuffer rows, LabelCodes labels)
    {
        using var group = file.CreateRowGroup();
        foreach (var (index, field) in fields.Index())
        {
            Memory<T?> Values<T>(Func<double, T?> convert)
                where T : struct => Typed(rows[index], convert);
            await (rows.Columns[index].Kind switch
            {
                ColumnKind.Number => group.WriteAsync<double>(field, Values<double>(value => value)),
                ColumnKind.Integer => group.WriteAsync<long>(field, Values<long>(value => (long)value)),
                ColumnKind.Flag => group.WriteAsync<bool>(field, Values<bool>(value => value != 0)),
                _ => group.WriteAsync(field, Typed(rows[index], labels.Text)),
            });
        }

        rows.Clear();
    }

    private static T?[] Typed<T>(ReadOnlySpan<double> values, Func<double, T> convert)
    {
        var typed = new T?[values.Length];
        for (var row = 0; row < values.Length; row++)
        {
            typed[row] = double.IsNaN(values[row]) ? default : convert(values[row]);
        }

        return typed;
    }
}
