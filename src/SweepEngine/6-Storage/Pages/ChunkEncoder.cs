using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// What a file's footer says about one column of one row group. Without <paramref name="DataStart"/> past its start, it has
/// no dictionary.
/// </summary>
internal sealed record Chunk(long Start, long DataStart, long End, int Rows, int Nulls, double Min, double Max);

/// <summary>
/// Writes one column of a row group as one data page, after a dictionary page if its values repeat. Pages are not
/// compressed: what a dictionary leaves is computed numbers, which would hardly shrink.
/// </summary>
internal sealed class ChunkEncoder
{
    public const int Plain = 0;
    public const int RunLength = 3;
    public const int Dictionary = 8;

    private const int DataPage = 0;
    private const int DictionaryPage = 2;

    /// <summary>Past this many entries, looking values up costs more than the room is worth.</summary>
    private const int MostEntries = 1 << 14;

    private readonly ValueDictionary dictionary = new();
    private readonly ByteBuffer header = new();
    private readonly ByteBuffer levels = new();
    private readonly ByteBuffer body = new();
    private double[] present = [];
    private int[] indices = [];

    public Chunk Write(Stream stream, ResultColumn column, ReadOnlySpan<double> rows)
    {
        var start = stream.Position;
        if (indices.Length < rows.Length)
        {
            indices = GC.AllocateUninitializedArray<int>(rows.Length);
        }

        var (nulls, min, max) = Extremes.Of(rows);
        var values = TakeOutNulls(rows, nulls);
        if (!HasDictionary(column, values))
        {
            WriteData(stream, rows.Length, Plain, EncodePlain(column, values));
            return new Chunk(start, start, stream.Position, rows.Length, nulls, min, max);
        }

        var entries = dictionary.Entries.Length;
        WritePage(stream, DictionaryPage, [], EncodePlain(column, dictionary.Entries), thrift => thrift.Struct(7, () =>
        {
            thrift.Int32(1, entries);
            thrift.Int32(2, Plain);
        }));
        var (dataStart, bits) = (stream.Position, BitOperations.Log2((uint)entries - 1) + 1);
        body.Clear();
        body.Add(bits);
        HybridEncoding.Write(body, indices.AsSpan(0, values.Length), bits);
        WriteData(stream, rows.Length, Dictionary, body.Written);
        return new Chunk(start, dataStart, stream.Position, rows.Length, nulls, min, max);
    }

    /// <summary>Encodes which rows have a value into <see cref="levels"/>, and returns those values.</summary>
    private ReadOnlySpan<double> TakeOutNulls(ReadOnlySpan<double> rows, int nulls)
    {
        levels.Clear();
        if (nulls == 0)
        {
            HybridEncoding.WriteRun(levels, 1, rows.Length, bits: 1);
            return rows;
        }

        if (present.Length < rows.Length)
        {
            present = GC.AllocateUninitializedArray<double>(rows.Length);
        }

        var count = 0;
        for (var row = 0; row < rows.Length; row++)
        {
            present[count] = rows[row];
            count += indices[row] = double.IsNaN(rows[row]) ? 0 : 1;
        }

        HybridEncoding.Write(levels, indices.AsSpan(0, rows.Length), bits: 1);
        return present.AsSpan(0, count);
    }

    private bool HasDictionary(ResultColumn column, ReadOnlySpan<double> values)
    {
        if (values.IsEmpty || column.Kind is ColumnKind.Flag)
        {
            return false;
        }

        // Seeing whether the first value comes again rules out most computed columns at little cost.
        var bits = MemoryMarshal.Cast<double, long>(values);
        return column.Kind is ColumnKind.Label
            ? dictionary.TryBuild(values, indices, int.MaxValue)
            : bits[1..].Contains(bits[0]) && dictionary.TryBuild(values, indices, Math.Min(MostEntries, values.Length / 2));
    }

    // Every platform that .NET runs on for us is little-endian, as Parquet is, so numbers go out as they lie in memory.
    private ReadOnlySpan<byte> EncodePlain(ResultColumn column, ReadOnlySpan<double> values)
    {
        body.Clear();
        switch (column.Kind)
        {
            case ColumnKind.Number:
                return MemoryMarshal.AsBytes(values);
            case ColumnKind.Integer:
                var integers = MemoryMarshal.Cast<byte, long>(body.Extend(values.Length * sizeof(long)));
                for (var row = 0; row < values.Length; row++)
                {
                    integers[row] = double.ConvertToIntegerNative<long>(values[row]);
                }

                break;
            case ColumnKind.Flag:
                for (var row = 0; row < values.Length; row++)
                {
                    indices[row] = values[row] == 0 ? 0 : 1;
                }

                HybridEncoding.Pack(indices.AsSpan(0, values.Length), bits: 1, body.Extend((values.Length + 7) / 8));
                break;
            default:
                foreach (var code in values)
                {
                    var text = Encoding.UTF8.GetBytes(column.Text!((long)code));
                    BinaryPrimitives.WriteInt32LittleEndian(body.Extend(sizeof(int)), text.Length);
                    body.Add(text);
                }

                break;
        }

        return body.Written;
    }

    private void WriteData(Stream stream, int rows, int encoding, ReadOnlySpan<byte> values)
    {
        var prefix = new byte[sizeof(int) + levels.Length];
        BinaryPrimitives.WriteInt32LittleEndian(prefix, levels.Length);
        levels.Written.CopyTo(prefix.AsSpan(sizeof(int)));
        WritePage(stream, DataPage, prefix, values, thrift => thrift.Struct(5, () =>
        {
            thrift.Int32(1, rows);
            thrift.Int32(2, encoding);
            thrift.Int32(3, RunLength); // of the definition levels
            thrift.Int32(4, RunLength); // of the repetition levels, of which there are none
        }));
    }

    private void WritePage(
        Stream stream, int type, ReadOnlySpan<byte> prefix, ReadOnlySpan<byte> values, Action<ThriftWriter> details)
    {
        var size = prefix.Length + values.Length;
        var thrift = new ThriftWriter(header);
        header.Clear();
        thrift.Struct(() =>
        {
            thrift.Int32(1, type);
            thrift.Int32(2, size); // uncompressed
            thrift.Int32(3, size); // compressed
            details(thrift);
        });
        header.Add(prefix);
        stream.Write(header.Written);
        stream.Write(values);
    }
}
