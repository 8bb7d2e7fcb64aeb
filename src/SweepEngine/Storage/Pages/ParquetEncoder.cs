using System.Buffers.Binary;
using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Writes a Parquet file of one row group. Parquet.Net's writer hashes the text of every label and copies each page several
/// times, which takes about as long as finding an equilibrium. The numbers given to <see cref="ThriftWriter"/> are those of
/// the format's parquet.thrift.
/// </summary>
internal sealed class ParquetEncoder
{
    public const string Creator = "SweepEngine";

    /// <summary>Its scratch arrays are as long as a part, so each thread keeps one.</summary>
    [ThreadStatic]
    private static ChunkEncoder? encoder;

    private readonly IReadOnlyList<StoredColumn> columns;
    private readonly int rowCount;
    private readonly ByteBuffer footer = new();
    private readonly ThriftWriter thrift;

    private ParquetEncoder(IReadOnlyList<StoredColumn> columns, int rowCount) =>
        (this.columns, this.rowCount, thrift) = (columns, rowCount, new ThriftWriter(footer));

    public static void WriteFile(
        Stream stream, IReadOnlyList<StoredColumn> columns, TableBuffer rows, IReadOnlyDictionary<string, string> metadata)
    {
        // A folder of format 1 is finished in that format, so that the release which began it can still read it.
        var mayUseDeltas = metadata.GetValueOrDefault(PartStamp.FormatKey) is not "1";
        stream.Write(Footer.Magic);
        encoder ??= new ChunkEncoder();
        var chunks = new Chunk[rows.Count > 0 ? columns.Count : 0];
        for (var index = 0; index < chunks.Length; index++)
        {
            chunks[index] = encoder.Write(stream, rows.Columns[index], rows[index], mayUseDeltas);
        }

        stream.Write(new ParquetEncoder(columns, rows.Count).Describe(chunks, metadata));
    }

    private static int PhysicalType(ColumnKind kind) => kind switch
    {
        ColumnKind.Flag => 0, // BOOLEAN
        ColumnKind.Integer => 2, // INT64
        ColumnKind.Number => 5, // DOUBLE
        _ => 6, // BYTE_ARRAY
    };

    private ReadOnlySpan<byte> Describe(Chunk[] chunks, IReadOnlyDictionary<string, string> metadata)
    {
        string[] keys = [.. metadata.Keys, Footer.ChecksumKey];
        thrift.Struct(() =>
        {
            thrift.Int32(1, 1); // version
            thrift.StructList(2, 1 + columns.Count, WriteSchemaElement);
            thrift.Int64(3, rowCount);
            thrift.StructList(4, Math.Sign(rowCount), _ => WriteRowGroup(chunks));
            thrift.StructList(5, keys.Length, key =>
            {
                thrift.Text(1, keys[key]);
                thrift.Text(2, key < metadata.Count ? metadata[keys[key]] : Footer.BlankChecksum);
            });
            thrift.Text(6, $"{Creator} version {RunManifest.CurrentEngine} (build release)");

            // Readers trust the smallest and largest values only of columns that are declared to sort as their type does.
            thrift.StructList(7, columns.Count, _ => thrift.Struct(1, () => { }));
        });
        Footer.Seal(footer.Written);
        var length = footer.Length;
        BinaryPrimitives.WriteInt32LittleEndian(footer.Extend(sizeof(int)), length);
        footer.Add(Footer.Magic);
        return footer.Written;
    }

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
            thrift.Int64(2, 0); // file_offset, which is for descriptions outside the footer
            thrift.Struct(3, () => WriteChunk(columns[column], chunks[column]));
        });
        thrift.Int64(2, chunks[^1].End - chunks[0].Start);
        thrift.Int64(3, rowCount);
    }

    private void WriteChunk(StoredColumn column, Chunk chunk)
    {
        var hasDictionary = chunk.Encoding is PageEncoding.Dictionary;
        int[] encodings = [(int)PageEncoding.Plain, (int)PageEncoding.RunLength, (int)chunk.Encoding];
        thrift.Int32(1, PhysicalType(column.Kind));
        thrift.Int32List(2, hasDictionary ? encodings : encodings[1..]);
        thrift.TextList(3, column.Name);
        thrift.Int32(4, 0); // UNCOMPRESSED
        thrift.Int64(5, rowCount);
        thrift.Int64(6, chunk.End - chunk.Start); // uncompressed
        thrift.Int64(7, chunk.End - chunk.Start); // compressed
        thrift.Int64(9, chunk.DataStart);
        if (hasDictionary)
        {
            thrift.Int64(11, chunk.Start);
        }

        thrift.Struct(12, () => WriteStatistics(column.Kind, chunk.Range));
    }

    /// <summary>With these a query on an axis skips the parts that cannot match.</summary>
    private void WriteStatistics(ColumnKind kind, Extremes range)
    {
        thrift.Int64(3, range.Nulls);
        if (range.Nulls < rowCount && kind is ColumnKind.Number or ColumnKind.Integer)
        {
            byte[] Bytes(double value) =>
                kind is ColumnKind.Number ? BitConverter.GetBytes(value) : BitConverter.GetBytes((long)value);

            // The format wants a bound of zero to cover both of its signs.
            thrift.Binary(5, Bytes(range.Max == 0 ? 0.0 : range.Max));
            thrift.Binary(6, Bytes(range.Min == 0 ? -0.0 : range.Min));
        }

        // NaN is stored as null. Without this count a reader must assume that there are some, and cannot skip the part.
        if (kind is ColumnKind.Number)
        {
            thrift.Int64(9, 0);
        }
    }
}
