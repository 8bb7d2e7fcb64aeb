using Parquet;
using Parquet.Schema;
using SweepEngine.Results;

namespace SweepEngine.Storage;

/// <summary>Writes one Parquet file, a row group at a time.</summary>
internal sealed class ParquetFile
{
    private readonly ParquetWriter writer;
    private readonly DataField[] fields;

    public ParquetFile(Stream stream, IReadOnlyList<StoredColumn> columns)
    {
        fields = [.. columns.Select(column => new DataField(column.Name, TypeOf(column.Kind), isNullable: true))];
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy, DictionaryEncodingThreshold = 1 };
        foreach (var column in columns.Where(column => column.Kind is ColumnKind.Label))
        {
            options.ColumnEncodingHints[column.Name] = EncodingHint.Dictionary;
        }

        writer = ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options).GetAwaiter().GetResult();
    }

    public void Write(TableBuffer rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        using var group = writer.CreateRowGroup();
        for (var column = 0; column < fields.Length; column++)
        {
            var text = rows.Columns[column].Text;
            var texts = new Dictionary<double, ReadOnlyMemory<char>>();
            var last = double.NaN;
            ReadOnlyMemory<char> lastText = default;
            ReadOnlyMemory<char> Label(double code)
            {
                if (code != last && !texts.TryGetValue(last = code, out lastText))
                {
                    texts[code] = lastText = text!((long)code).AsMemory();
                }

                return lastText;
            }

            switch (rows.Columns[column].Kind)
            {
                case ColumnKind.Number: Write(group, fields[column], rows[column], value => value); break;
                case ColumnKind.Integer: Write(group, fields[column], rows[column], value => (long)value); break;
                case ColumnKind.Flag: Write(group, fields[column], rows[column], value => value != 0); break;
                default: Write(group, fields[column], rows[column], Label); break;
            }
        }
    }

    public void Finish(IReadOnlyDictionary<string, string> metadata)
    {
        writer.CustomMetadata = metadata;
        writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private static void Write<T>(ParquetRowGroupWriter group, DataField field, ReadOnlySpan<double> column, Func<double, T> convert)
        where T : struct
    {
        var values = System.Buffers.ArrayPool<T>.Shared.Rent(column.Length);
        var levels = System.Buffers.ArrayPool<int>.Shared.Rent(column.Length);
        var count = 0;
        for (var row = 0; row < column.Length; row++)
        {
            levels[row] = double.IsNaN(column[row]) ? 0 : 1;
            if (levels[row] == 1)
            {
                values[count++] = convert(column[row]);
            }
        }

        group.WriteAllPartsAsync<T>(field, values.AsMemory(0, count), levels.AsMemory(0, column.Length), null, default).GetAwaiter().GetResult();
        System.Buffers.ArrayPool<T>.Shared.Return(values);
        System.Buffers.ArrayPool<int>.Shared.Return(levels);
    }

    private static Type TypeOf(ColumnKind kind) => kind switch
    {
        ColumnKind.Number => typeof(double),
        ColumnKind.Integer => typeof(long),
        ColumnKind.Flag => typeof(bool),
        _ => typeof(string),
    };
}
