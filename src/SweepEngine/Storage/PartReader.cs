using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Parquet;
using Parquet.Schema;
using SweepEngine.Results;

namespace SweepEngine.Storage;

/// <summary>Reads one part's columns as doubles, with NaN for null.</summary>
internal sealed class PartReader : IDisposable
{
    private readonly BlockingFile file;
    private readonly ParquetReader reader;

    /// <exception cref="InvalidDataException">The file is cut short or is not Parquet.</exception>
    public PartReader(string path)
    {
        file = new BlockingFile(path);
        try
        {
            reader = ParquetReader.CreateAsync(file).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The library reports damage with whichever exception its parser happens to meet.
            file.Dispose();
            throw new InvalidDataException($"{path} is damaged.", error);
        }
    }

    public IReadOnlyDictionary<string, string> Metadata => reader.CustomMetadata;

    public int Rows => checked((int)reader.Metadata!.NumRows);

    /// <exception cref="InvalidDataException">The column is missing or its pages are damaged.</exception>
    public void Read(StoredColumn column, double[] values, LabelCodes labels)
    {
        try
        {
            var field = reader.Schema.DataFields.First(field => field.Name == column.Name);
            for (int index = 0, first = 0; index < reader.RowGroupCount; index++)
            {
                using var group = reader.OpenRowGroupReader(index);
                Read(group, field, column.Kind, values.AsMemory(first, (int)group.RowCount), labels);
                first += (int)group.RowCount;
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InvalidDataException($"{file.Name} is damaged in column {column.Name}.", error);
        }
    }

    public void Dispose() => file.Dispose();

    private static void Read(ParquetRowGroupReader group, DataField field, ColumnKind kind, Memory<double> values, LabelCodes labels)
    {
        var levels = ArrayPool<int>.Shared.Rent(values.Length);
        int Load<T>(Memory<T> into)
            where T : struct
        {
            group.ReadRawAsync(field, into, levels.AsMemory(0, values.Length), null).AsTask().GetAwaiter().GetResult();
            return levels.AsSpan(0, values.Length).Count(1);
        }

        int Convert<T>(Converter<T> convert)
            where T : struct
        {
            var raw = ArrayPool<T>.Shared.Rent(values.Length);
            var loaded = Load(raw.AsMemory(0, values.Length));
            convert(raw.AsSpan(0, loaded), values.Span);
            ArrayPool<T>.Shared.Return(raw);
            return loaded;
        }

        var count = kind switch
        {
            ColumnKind.Number => Load(values),
            ColumnKind.Integer => Convert<long>(FromIntegers),
            ColumnKind.Flag => Convert<bool>(FromFlags),
            _ => Convert<ReadOnlyMemory<char>>((texts, codes) => FromTexts(texts, codes, labels)),
        };
        Spread(values.Span, count, levels);
        ArrayPool<int>.Shared.Return(levels);
    }

    private static void FromIntegers(ReadOnlySpan<long> integers, Span<double> values)
    {
        for (var row = 0; row < integers.Length; row++)
        {
            values[row] = integers[row];
        }
    }

    private static void FromFlags(ReadOnlySpan<bool> flags, Span<double> values)
    {
        for (var row = 0; row < flags.Length; row++)
        {
            values[row] = flags[row] ? 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FromTexts(ReadOnlySpan<ReadOnlyMemory<char>> texts, Span<double> codes, LabelCodes labels)
    {
        for (var row = 0; row < texts.Length; row++)
        {
            // Rows that share a dictionary entry share its memory, and mostly come in long runs.
            codes[row] = row > 0 && texts[row].Equals(texts[row - 1]) ? codes[row - 1] : labels.Code(texts[row].Span);
        }
    }

    /// <summary>Moves the values, which Parquet stores without their nulls, out to their rows.</summary>
    private static void Spread(Span<double> values, int count, int[] levels)
    {
        for (var row = values.Length - 1; row >= count; row--)
        {
            values[row] = levels[row] == 1 ? values[--count] : double.NaN;
        }
    }

    private delegate void Converter<T>(ReadOnlySpan<T> stored, Span<double> values);

    /// <summary>Answers the library's asynchronous reads at once, which spares a trip to the thread pool for each.</summary>
    private sealed class BlockingFile(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            MemoryMarshal.TryGetArray<byte>(buffer, out var array)
                ? new(Read(array.Array!, array.Offset, array.Count))
                : new(Read(buffer.Span));

        public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            Task.FromResult(Read(buffer, offset, count));
    }
}
