using System.Buffers.Binary;
using SweepEngine.Analyses.Results;
using static SweepEngine.Storage.Pages.ParquetThrift;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Writes a Parquet file of one row group. Parquet.Net's writer hashes the text of every label and copies each page
/// several times, which takes about as long as finding an equilibrium.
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

    private ParquetEncoder(IReadOnlyList<StoredColumn> columns, int rowCount)
    {
        this.columns = columns;
        this.rowCount = rowCount;
        thrift = new ThriftWriter(footer);
    }

    public static void WriteFile(
        Stream stream,
        IReadOnlyList<StoredColumn> columns,
        TableBuffer rows,
        IReadOnlyDictionary<string, string> metadata)
    {
        // A folder of format 1 is finished in that format, so that the release which began it can still read it.
        var mayUseDeltas = metadata.GetValueOrDefault(PartStamp.FormatKey) is not "1";
        stream.Write(Footer.Magic);
        encoder ??= new ChunkEncoder();
        var chunks = new ColumnChunk[rows.Count > 0 ? columns.Count : 0];
        for (var index = 0; index < chunks.Length; index++)
        {
            chunks[index] = encoder.Write(stream, rows.Columns[index], rows[index], mayUseDeltas);
        }

        stream.Write(new ParquetEncoder(columns, rows.Count).Describe(chunks, metadata));
    }

    public static int PhysicalType(ColumnKind kind) => kind switch
    {
        ColumnKind.Flag => 0, // BOOLEAN
        ColumnKind.Integer => 2, // INT64
        ColumnKind.Number => 5, // DOUBLE
        _ => 6, // BYTE_ARRAY
    };

    private ReadOnlySpan<byte> Describe(ColumnChunk[] chunks, IReadOnlyDictionary<string, string> metadata)
    {
        string[] keys = [.. metadata.Keys, Footer.ChecksumKey];
        thrift.Struct(() =>
        {
            thrift.Int32(FileMetaData.Version, 1);
            thrift.StructList(FileMetaData.Schema, 1 + columns.Count, WriteSchemaElement);
            thrift.Int64(FileMetaData.NumRows, rowCount);
            thrift.StructList(FileMetaData.RowGroups, rowCount > 0 ? 1 : 0, _ => WriteRowGroup(chunks));
            thrift.StructList(FileMetaData.KeyValueMetadata, keys.Length, key =>
            {
                thrift.Text(KeyValue.Key, keys[key]);
                thrift.Text(KeyValue.Value, key < metadata.Count ? metadata[keys[key]] : Footer.BlankChecksum);
            });
            thrift.Text(FileMetaData.CreatedBy, $"{Creator} version {RunManifest.CurrentEngine} (build release)");

            // Readers trust the smallest and largest values only of columns that are declared to sort as their type
            // does.
            thrift.StructList(FileMetaData.ColumnOrders, columns.Count, _ => thrift.EmptyStruct(ColumnOrder.TypeOrder));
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
            thrift.Text(SchemaElement.Name, "schema");
            thrift.Int32(SchemaElement.NumChildren, columns.Count);
            return;
        }

        var column = columns[element - 1];
        thrift.Int32(SchemaElement.Type, PhysicalType(column.Kind));
        thrift.Int32(SchemaElement.RepetitionType, 1); // OPTIONAL
        thrift.Text(SchemaElement.Name, column.Name);
        if (column.Kind is ColumnKind.Label)
        {
            thrift.Int32(SchemaElement.ConvertedType, 0); // UTF8, for older readers
            thrift.Struct(SchemaElement.LogicalType, () => thrift.EmptyStruct(1)); // STRING
        }
    }

    private void WriteRowGroup(ColumnChunk[] chunks)
    {
        thrift.StructList(RowGroup.Columns, chunks.Length, column =>
        {
            // The format requires this offset, which only descriptions outside the footer have a use for.
            thrift.Int64(RowGroupColumn.FileOffset, 0);
            thrift.Struct(RowGroupColumn.MetaData, () => WriteChunk(columns[column], chunks[column]));
        });
        thrift.Int64(RowGroup.TotalByteSize, chunks[^1].End - chunks[0].Start);
        thrift.Int64(RowGroup.NumRows, rowCount);
    }

    private void WriteChunk(StoredColumn column, ColumnChunk chunk)
    {
        var hasDictionary = chunk.Encoding is PageEncoding.Dictionary;
        int[] encodings = [(int)PageEncoding.Plain, (int)PageEncoding.RunLength, (int)chunk.Encoding];
        thrift.Int32(ColumnMetaData.Type, PhysicalType(column.Kind));
        thrift.Int32List(ColumnMetaData.Encodings, hasDictionary ? encodings : encodings[1..]);
        thrift.TextList(ColumnMetaData.PathInSchema, column.Name);
        thrift.Int32(ColumnMetaData.Codec, 0); // UNCOMPRESSED
        thrift.Int64(ColumnMetaData.NumValues, rowCount);
        thrift.Int64(ColumnMetaData.TotalUncompressedSize, chunk.End - chunk.Start);
        thrift.Int64(ColumnMetaData.TotalCompressedSize, chunk.End - chunk.Start);
        thrift.Int64(ColumnMetaData.DataPageOffset, chunk.DataStart);
        if (hasDictionary)
        {
            thrift.Int64(ColumnMetaData.DictionaryPageOffset, chunk.Start);
        }

        thrift.Struct(ColumnMetaData.Statistics, () => WriteStatistics(column.Kind, chunk.Range));
    }

    /// <summary>With these a query on an axis skips the parts that cannot match.</summary>
    private void WriteStatistics(ColumnKind kind, Extremes range)
    {
        thrift.Int64(Statistics.NullCount, range.Nulls);
        if (range.Nulls < rowCount && kind is ColumnKind.Number or ColumnKind.Integer)
        {
            byte[] Bytes(double value) =>
                kind is ColumnKind.Number ? BitConverter.GetBytes(value) : BitConverter.GetBytes((long)value);

            // The format wants a bound of zero to cover both of its signs.
            thrift.Binary(Statistics.MaxValue, Bytes(range.Max == 0 ? 0.0 : range.Max));
            thrift.Binary(Statistics.MinValue, Bytes(range.Min == 0 ? -0.0 : range.Min));
        }

        // NaN is stored as null. Without this count a reader must assume that there are some, and cannot skip the part.
        if (kind is ColumnKind.Number)
        {
            thrift.Int64(Statistics.NanCount, 0);
        }
    }
}
