using System.Buffers;
using SweepEngine.Analyses.Results;
using SweepEngine.Storage.Pages;
using static SweepEngine.Storage.Pages.ParquetThrift;

namespace SweepEngine.Storage;

/// <summary>
/// Reads the columns of a file that <see cref="ParquetEncoder"/> wrote, as doubles with NaN for null. Every page is
/// held against its checksum before it is decoded.
/// </summary>
internal sealed class PartReader : IDisposable
{
    private readonly FileStream file;
    private readonly Dictionary<string, ColumnChunk> chunks = [];
    private readonly ThriftStruct fields;

    /// <exception cref="InvalidDataException">
    /// The file is damaged, or is not one of ours. The message says how.
    /// </exception>
    public PartReader(string path)
    {
        file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
        try
        {
            var footer = new Footer(file);
            fields = footer.Fields;
            var creator = fields.Has(FileMetaData.CreatedBy) ? fields.Text(FileMetaData.CreatedBy) : "";
            if (!creator.StartsWith(ParquetEncoder.Creator, StringComparison.Ordinal))
            {
                throw new InvalidDataException("Another program wrote it.");
            }

            Metadata = footer.Metadata;
            Rows = int.CreateSaturating(fields.Number(FileMetaData.NumRows));
            var groups = fields.List<ThriftStruct>(FileMetaData.RowGroups);
            var needsChecksums = Metadata.GetValueOrDefault(PartStamp.FormatKey) is not "1";
            if (Rows < 0 || groups.Count != (Rows > 0 ? 1 : 0) || (needsChecksums && !HasChecksums))
            {
                throw Inconsistent();
            }

            long end = Footer.Magic.Length;
            foreach (var column in groups.SelectMany(group => group.List<ThriftStruct>(RowGroup.Columns)))
            {
                end = AddChunk(column.Struct(RowGroupColumn.MetaData), end);
            }

            if (end != footer.Start)
            {
                throw Inconsistent();
            }
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public IReadOnlyDictionary<string, string> Metadata { get; }

    public int Rows { get; }

    public (string Name, ColumnKind Kind)[] Columns =>
    [
        .. fields.List<ThriftStruct>(FileMetaData.Schema).Skip(1).Select(column =>
            (column.Text(SchemaElement.Name), KindOf(column.Number(SchemaElement.Type)))),
    ];

    public bool HasChecksums => Metadata.ContainsKey(Footer.ChecksumKey);

    /// <exception cref="InvalidDataException">The column is missing or its pages are damaged.</exception>
    public void Read(StoredColumn column, Span<double> values, LabelCodes labels) =>
        Visit(column, values[..Rows], labels);

    /// <summary>Reads every byte. Without checksums, all that can be asked is that the pages decode.</summary>
    /// <exception cref="InvalidDataException">A column is missing or its pages are damaged.</exception>
    public void Check(IReadOnlyList<StoredColumn> columns)
    {
        var values = HasChecksums ? [] : ArrayPool<double>.Shared.Rent(Rows);
        foreach (var column in columns)
        {
            Visit(column, values.AsSpan(0, HasChecksums ? 0 : Rows), new LabelCodes());
        }

        ArrayPool<double>.Shared.Return(values);
    }

    public void Dispose() => file.Dispose();

    private static ColumnKind KindOf(long type) =>
        Array.Find(Enum.GetValues<ColumnKind>(), kind => ParquetEncoder.PhysicalType(kind) == type);

    private static InvalidDataException Inconsistent() => new("Its footer contradicts itself.");

    /// <summary>Columns follow each other without a gap. Returns where this one ends.</summary>
    private long AddChunk(ThriftStruct column, long start)
    {
        var data = column.Number(ColumnMetaData.DataPageOffset);
        var size = column.Number(ColumnMetaData.TotalCompressedSize);
        var nulls = column.Struct(ColumnMetaData.Statistics).Number(Statistics.NullCount);
        var firstPage = column.Has(ColumnMetaData.DictionaryPageOffset)
            ? column.Number(ColumnMetaData.DictionaryPageOffset)
            : data;
        var countsAgree = column.Number(ColumnMetaData.NumValues) == Rows && nulls >= 0 && nulls <= Rows;
        var pagesFit = firstPage == start && data >= start && size > data - start && size <= Array.MaxLength;
        if (!countsAgree || !pagesFit || column.List<string>(ColumnMetaData.PathInSchema) is not [var name])
        {
            throw Inconsistent();
        }

        var encoding = data > start ? PageEncoding.Dictionary
            : column.List<long>(ColumnMetaData.Encodings).Contains((long)PageEncoding.Delta) ? PageEncoding.Delta
            : PageEncoding.Plain;
        var range = new Extremes((int)nulls, double.NaN, double.NaN);
        chunks[name] = new ColumnChunk(start, data, start + size, encoding, range);
        return start + size;
    }

    /// <summary>Checks a column's pages, and decodes them unless <paramref name="values"/> is empty.</summary>
    private void Visit(StoredColumn column, Span<double> values, LabelCodes labels)
    {
        if (Rows == 0)
        {
            return;
        }

        var chunk = chunks.GetValueOrDefault(column.Name)
            ?? throw new InvalidDataException($"It has no column {column.Name}.");
        var split = (int)(chunk.DataStart - chunk.Start);
        var size = (int)(chunk.End - chunk.Start);
        var bytes = ArrayPool<byte>.Shared.Rent(size);
        try
        {
            file.Position = chunk.Start;
            file.ReadExactly(bytes, 0, size);
            ReadOnlySpan<byte> entries = split > 0 ? PageHeader.Contents(bytes.AsSpan(..split)) : [];
            if (split > 0)
            {
                var count = ChunkDecoder.CountEntries(entries, column.Kind);
                PageHeader.Check(bytes.AsSpan(..split), isDictionary: true, count, PageEncoding.Plain, HasChecksums);
            }

            var page = bytes.AsSpan(split..size);
            PageHeader.Check(page, isDictionary: false, Rows, chunk.Encoding, HasChecksums);
            if (!values.IsEmpty)
            {
                ChunkDecoder.Read(entries, PageHeader.Contents(page), column.Kind, chunk, labels, values);
            }
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw new InvalidDataException($"{error.Message.TrimEnd('.')}, in the column {column.Name}.", error);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(bytes);
        }
    }
}
