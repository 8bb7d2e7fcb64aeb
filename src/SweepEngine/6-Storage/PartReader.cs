using System.Buffers;
using Parquet;
using Parquet.Meta;
using SweepEngine.Storage.Pages;

namespace SweepEngine.Storage;

/// <summary>Reads the columns of a file that <see cref="ParquetEncoder"/> wrote, as doubles with NaN for null.</summary>
internal sealed class PartReader : IDisposable
{
    private readonly FileStream file;
    private readonly FileMetaData footer;

    /// <exception cref="InvalidDataException">The file is cut short, or is not one of ours.</exception>
    public PartReader(string path)
    {
        file = new BlockingFile(path);
        try
        {
            var reader = ParquetReader.CreateAsync(file).GetAwaiter().GetResult();
            (footer, Metadata) = (reader.Metadata!, reader.CustomMetadata);
            if (!footer.CreatedBy!.StartsWith(ParquetEncoder.Creator, StringComparison.Ordinal))
            {
                throw new InvalidDataException("Another program wrote it.");
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The library reports damage with whichever exception its parser happens to meet.
            file.Dispose();
            throw new InvalidDataException($"{path} is damaged.", error);
        }
    }

    public IReadOnlyDictionary<string, string> Metadata { get; }

    public int Rows => checked((int)footer.NumRows);

    /// <exception cref="InvalidDataException">The column is missing or its pages are damaged.</exception>
    public void Read(StoredColumn column, Span<double> values, LabelCodes labels)
    {
        try
        {
            foreach (var group in footer.RowGroups)
            {
                var chunk = group.Columns.First(chunk => chunk.MetaData!.PathInSchema[0] == column.Name).MetaData!;
                var start = chunk.DictionaryPageOffset ?? chunk.DataPageOffset;
                var (data, size) = ((int)(chunk.DataPageOffset - start), (int)chunk.TotalCompressedSize);
                var bytes = ArrayPool<byte>.Shared.Rent(size);
                file.Position = start;
                file.ReadExactly(bytes, 0, size);
                var nulls = (int)chunk.Statistics!.NullCount!.Value;
                ChunkDecoder.Read(
                    bytes.AsSpan(..data), bytes.AsSpan(data..size), column.Kind, nulls, labels, values[..(int)group.NumRows]);
                ArrayPool<byte>.Shared.Return(bytes);
                values = values[(int)group.NumRows..];
            }
        }
        catch (Exception error)
            when (error is ArgumentException or IndexOutOfRangeException or InvalidOperationException or EndOfStreamException)
        {
            throw new InvalidDataException($"{file.Name} is damaged in column {column.Name}.", error);
        }
    }

    public void Dispose() => file.Dispose();

    /// <summary>Answers the library's asynchronous reads at once, so that it never waits for a busy thread pool.</summary>
    private sealed class BlockingFile(string path) : FileStream(
        path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(Read(buffer.Span));

        public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            Task.FromResult(Read(buffer, offset, count));
    }
}
