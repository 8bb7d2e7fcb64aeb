using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// What a file's footer says about one column. A dictionary page lies before <paramref name="DataStart"/>.
/// </summary>
internal sealed record ColumnChunk(long Start, long DataStart, long End, PageEncoding Encoding, Extremes Range);

/// <summary>
/// Writes one column as one data page, after a dictionary page if its values repeat. Pages are not compressed: what
/// dictionaries and deltas leave is computed numbers, which would hardly shrink. A part is too large for the
/// processor's nearer caches, so each way through here reads the column as few times as it can.
/// </summary>
internal sealed class ChunkEncoder
{
    /// <summary>Past this many entries, looking values up costs more than the room is worth.</summary>
    private const int MostEntries = 1 << 14;

    /// <summary>2 minus the golden ratio. Its multiples modulo 1 fall into step with no grid.</summary>
    private const double ProbeSpacing = 0.381966;

    private readonly ValueDictionary dictionary = new();
    private readonly LongRuns runs = new();
    private readonly ByteBuffer header = new();
    private readonly ByteBuffer levels = new();
    private readonly ByteBuffer body = new();
    private readonly Crc32 checksum = new();
    private double[] present = [];
    private int[] indices = [];

    public ColumnChunk Write(Stream stream, ResultColumn column, ReadOnlySpan<double> rows, bool mayUseDeltas)
    {
        var start = stream.Position;
        if (indices.Length < rows.Length)
        {
            indices = GC.AllocateUninitializedArray<int>(rows.Length);
        }

        levels.Clear();
        HybridEncoding.WriteRun(levels, 1, rows.Length, bits: 1);
        body.Clear();
        if (mayUseDeltas && column.Kind is ColumnKind.Integer && DeltaEncoding.TryWrite(body, rows))
        {
            WriteData(stream, rows.Length, PageEncoding.Delta, body.Written);
            var ends = new Extremes(0, rows[0], rows[^1]);
            return new ColumnChunk(start, start, stream.Position, PageEncoding.Delta, ends);
        }

        // A dictionary has no nulls, and its entries show the range without another look at the rows.
        var values = rows;
        var hasDictionary = TryDictionary(column, rows);
        var range = Extremes.Of(hasDictionary ? dictionary.Entries : rows);
        if (range.Nulls > 0)
        {
            values = TakeOutNulls(rows);
            hasDictionary = TryDictionary(column, values);
        }

        if (!hasDictionary)
        {
            WriteData(stream, rows.Length, PageEncoding.Plain, EncodePlain(column, values));
            return new ColumnChunk(start, start, stream.Position, PageEncoding.Plain, range);
        }

        var entries = dictionary.Entries.Length;
        WritePage(stream, isDictionary: true, entries, PageEncoding.Plain, [], EncodePlain(column, dictionary.Entries));
        var dataStart = stream.Position;
        var bits = BitOperations.Log2((uint)entries - 1) + 1;
        body.Clear();
        body.Add(bits);
        if (runs.Lengths.IsEmpty)
        {
            HybridEncoding.Write(body, indices.AsSpan(0, values.Length), bits);
        }

        for (var run = 0; run < runs.Lengths.Length; run++)
        {
            HybridEncoding.WriteRun(body, indices[run], runs.Lengths[run], bits);
        }

        WriteData(stream, rows.Length, PageEncoding.Dictionary, body.Written);
        return new ColumnChunk(start, dataStart, stream.Position, PageEncoding.Dictionary, range);
    }

    /// <summary>
    /// Whether values from all over the column soon come again, which rules out computed ones at little cost.
    /// </summary>
    private static bool SeemsToRepeat(ReadOnlySpan<double> values)
    {
        const int Probes = 8;
        var bits = MemoryMarshal.Cast<double, long>(values);
        for (var probe = 0; probe < Probes; probe++)
        {
            var row = (int)((bits.Length - 1) * (probe * ProbeSpacing % 1));
            var from = Math.Max(0, row - MostEntries);
            var to = Math.Min(bits.Length, row + 1 + MostEntries);
            if (!bits[(row + 1)..to].Contains(bits[row]) && !bits[from..row].Contains(bits[row]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Encodes Parquet's definition levels, which say which rows have a value, into <see cref="levels"/>, and returns
    /// those values.
    /// </summary>
    private ReadOnlySpan<double> TakeOutNulls(ReadOnlySpan<double> rows)
    {
        if (present.Length < rows.Length)
        {
            present = GC.AllocateUninitializedArray<double>(rows.Length);
        }

        var count = 0;
        for (var row = 0; row < rows.Length; row++)
        {
            // A null is overwritten by the next value, which spares the loop a branch.
            var level = double.IsNaN(rows[row]) ? 0 : 1;
            present[count] = rows[row];
            indices[row] = level;
            count += level;
        }

        levels.Clear();
        HybridEncoding.Write(levels, indices.AsSpan(0, rows.Length), bits: 1);
        return present.AsSpan(0, count);
    }

    /// <summary>
    /// Leaves in <see cref="indices"/> the entry of each run, if there are runs, and otherwise of each value.
    /// </summary>
    private bool TryDictionary(ResultColumn column, ReadOnlySpan<double> values) => column.Kind switch
    {
        _ when values.IsEmpty => false,
        ColumnKind.Flag => false,
        _ when runs.TryFind(values) => dictionary.TryBuild(runs.Values, indices, int.MaxValue),
        ColumnKind.Label => dictionary.TryBuild(values, indices, int.MaxValue),
        _ => SeemsToRepeat(values) && dictionary.TryBuild(values, indices, Math.Min(MostEntries, values.Length / 2)),
    };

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

    private void WriteData(Stream stream, int rows, PageEncoding encoding, ReadOnlySpan<byte> values)
    {
        var prefix = new byte[sizeof(int) + levels.Length];
        BinaryPrimitives.WriteInt32LittleEndian(prefix, levels.Length);
        levels.Written.CopyTo(prefix.AsSpan(sizeof(int)));
        WritePage(stream, isDictionary: false, rows, encoding, prefix, values);
    }

    private void WritePage(
        Stream stream,
        bool isDictionary,
        int count,
        PageEncoding encoding,
        ReadOnlySpan<byte> prefix,
        ReadOnlySpan<byte> values)
    {
        checksum.Reset();
        checksum.Append(prefix);
        checksum.Append(values);
        header.Clear();
        new PageHeader(isDictionary, count, encoding, prefix.Length + values.Length, checksum.GetCurrentHashAsUInt32())
            .Write(header);
        header.Add(prefix);
        stream.Write(header.Written);
        stream.Write(values);
    }
}
