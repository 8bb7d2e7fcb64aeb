using System.Buffers.Binary;
using SweepEngine.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Writes one Parquet file, a row group at a time, in the encodings that every reader has. Parquet.Net's writer hashes
/// the text of every label and copies each page several times, which takes about as long as finding an equilibrium.
/// The numbers given to <see cref="ThriftWriter"/> are those of the format's parquet.thrift.
/// </summary>
internal sealed class ParquetEncoder
{
    public const string Creator = "SweepEngine";

    /// <summary>Its scratch arrays are as long as a part, so each thread keeps one.</summary>
    [ThreadStatic]
    private static ChunkEncoder? encoder;

    private readonly Stream stream;
    private readonly IReadOnlyList<StoredColumn> columns;
    private readonly List<Chunk[]> groups = [];
    private readonly ByteBuffer footer = new();
    private readonly ThriftWriter thrift;
    private long rowCount;

    public ParquetEncoder(Stream stream, IReadOnlyList<StoredColumn> columns)
    {
        (this.stream, this.columns) = (stream, columns);
        thrift = new ThriftWriter(footer);
        stream.Write(Magic);
    }

    private static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>Writes a file of one row group.</summary>
    public static void WriteFile(
        Stream stream, IReadOnlyList<StoredColumn> columns, TableBuffer rows, IReadOnlyDictionary<string, string> metadata)
    {
        var file = new ParquetEncoder(stream, columns);
        file.Write(rows);
        file.Finish(metadata);
    }

    public void Write(TableBuffer rows)
    {
        if (rows.Count > 0)
        {
            encoder ??= new ChunkEncoder();
            groups.Add([.. rows.Columns.Select((column, index) => encoder.Write(stream, column, rows[index]))]);
            rowCount += rows.Count;
        }
    }

    public void Finish(IReadOnlyDictionary<string, string> metadata)
    {
        string[] keys = [.. metadata.Keys];
        thrift.Struct(() =>
        {
            thrift.Int32(1, 1); // version
            thrift.StructList(2, 1 + columns.Count, WriteSchemaElement);
            thrift.Int64(3, rowCount);
            thrift.StructList(4, groups.Count, group => WriteRowGroup(groups[group]));
            thrift.StructList(5, keys.Length, key =>
            {
                thrift.Text(1, keys[key]);
                thrift.Text(2, metadata[keys[key]]);
            });
            thrift.Text(6, $"{Creator} version {RunManifest.CurrentEngine} (build release)");

            // Readers trust the smallest and largest values only of columns that are declared to sort as their type does.
            thrift.StructList(7, columns.Count, _ => thrift.Struct(1, () => { }));
        });
        var length = footer.Length;
        BinaryPrimitives.WriteInt32LittleEndian(footer.Extend(sizeof(int)), length);
        footer.Add(Magic);
        stream.Write(footer.Written);
    }

    private static int PhysicalType(ColumnKind kind) => kind switch
    {
        ColumnKind.Flag => 0, // BOOLEAN
        ColumnKind.Integer => 2, // INT64
        ColumnKind.Number => 5, // DOUBLE
        _ => 6, // BYTE_ARRAY
    };

    private void WriteSchemaElement(int element)
    {
        if (element == 0)
        {
            thrift.Text(4, "schema");
            thrift.Int32(5, columns.Count);
            return;
        }

        var column = columns[element - 1];
        thrift.Int32(1, PhysicalType(column.Kind));
        thrift.Int32(3, 1); // OPTIONAL
        thrift.Text(4, column.Name);
        if (column.Kind is ColumnKind.Label)
        {
            thrift.Int32(6, 0); // UTF8, for older readers
            thrift.Struct(10, () => thrift.Struct(1, () => { })); // STRING
        }
    }

    private void WriteRowGroup(Chunk[] chunks)
    {
        thrift.StructList(1, chunks.Length, column =>
        {
            thrift.Int64(2, chunks[column].Start);
            thrift.Struct(3, () => WriteChunk(columns[column], chunks[column]));
        });
        thrift.Int64(2, chunks[^1].End - chunks[0].Start);
        thrift.Int64(3, chunks[0].Rows);
    }

    private void WriteChunk(StoredColumn column, Chunk chunk)
    {
        var hasDictionary = chunk.DataStart > chunk.Start;
        int[] encodings = [ChunkEncoder.Plain, ChunkEncoder.RunLength, ChunkEncoder.Dictionary];
        thrift.Int32(1, PhysicalType(column.Kind));
        thrift.Int32List(2, hasDictionary ? encodings : encodings[..2]);
        thrift.TextList(3, column.Name);
        thrift.Int32(4, 0); // UNCOMPRESSED
        thrift.Int64(5, chunk.Rows);
        thrift.Int64(6, chunk.End - chunk.Start); // uncompressed
        thrift.Int64(7, chunk.End - chunk.Start); // compressed
        thrift.Int64(9, chunk.DataStart);
        if (hasDictionary)
        {
            thrift.Int64(11, chunk.Start);
        }

        thrift.Struct(12, () => WriteStatistics(column.Kind, chunk));
    }

    /// <summary>With these a query on an axis skips the parts that cannot match.</summary>
    private void WriteStatistics(ColumnKind kind, Chunk chunk)
    {
        thrift.Int64(3, chunk.Nulls);
        if (chunk.Nulls < chunk.Rows && kind is ColumnKind.Number or ColumnKind.Integer)
        {
            byte[] Bytes(double value) =>
                kind is ColumnKind.Number ? BitConverter.GetBytes(value) : BitConverter.GetBytes((long)value);

            // The format wants a bound of zero to cover both of its signs.
            thrift.Binary(5, Bytes(chunk.Max == 0 ? 0.0 : chunk.Max));
            thrift.Binary(6, Bytes(chunk.Min == 0 ? -0.0 : chunk.Min));
        }
    }
}
