using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Reads what <see cref="ChunkEncoder"/> writes. Each label's text is looked at once, and runs of rows are filled in
/// one go.
/// </summary>
internal static class ChunkDecoder
{
    private static readonly double[] Bits = [0, 1];

    /// <param name="dictionary">The contents of the dictionary page, if there is one.</param>
    /// <param name="data">The contents of the only data page.</param>
    /// <param name="kind">How the column is stored.</param>
    /// <param name="chunk">What the footer says of it.</param>
    /// <param name="labels">Gives text its codes.</param>
    /// <param name="rows">Filled with the column, with NaN for null.</param>
    /// <exception cref="InvalidDataException">The bytes are not such pages.</exception>
    public static void Read(
        ReadOnlySpan<byte> dictionary,
        ReadOnlySpan<byte> data,
        ColumnKind kind,
        ColumnChunk chunk,
        LabelCodes labels,
        Span<double> rows)
    {
        try
        {
            var levels = data.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(data));
            var values = rows[..^chunk.Range.Nulls];
            ReadValues(dictionary, data[(sizeof(int) + levels.Length)..], kind, chunk.Encoding, labels, values);
            if (chunk.Range.Nulls > 0)
            {
                PutBackNulls(levels, values.Length, rows);
            }
        }
        catch (Exception error) when (error is ArgumentException or IndexOutOfRangeException)
        {
            // The spans' own bounds are the checks, which keeps them out of the loops.
            throw new InvalidDataException("A page cannot be decoded.", error);
        }
    }

    /// <exception cref="InvalidDataException">The bytes are not a dictionary page's.</exception>
    public static int CountEntries(ReadOnlySpan<byte> dictionary, ColumnKind kind)
    {
        if (kind is not ColumnKind.Label)
        {
            return dictionary.Length / sizeof(double);
        }

        var count = 0;
        for (; !dictionary.IsEmpty; count++)
        {
            dictionary = BinaryPrimitives.TryReadUInt32LittleEndian(dictionary, out var length)
                && length <= dictionary.Length - sizeof(int)
                ? dictionary[(sizeof(int) + (int)length)..]
                : throw new InvalidDataException("A label has no end.");
        }

        return count;
    }

    private static void ReadValues(
        ReadOnlySpan<byte> dictionary,
        ReadOnlySpan<byte> bytes,
        ColumnKind kind,
        PageEncoding encoding,
        LabelCodes labels,
        Span<double> values)
    {
        if (encoding is PageEncoding.Dictionary)
        {
            var entries = new double[CountEntries(dictionary, kind)];
            ReadPlain(dictionary, kind, labels, entries);
            HybridEncoding.Read(bytes[1..], bits: bytes[0], entries, values);
        }
        else if (encoding is PageEncoding.Delta && kind is ColumnKind.Integer)
        {
            DeltaEncoding.Read(bytes, values);
        }
        else
        {
            ReadPlain(bytes, kind, labels, values);
        }
    }

    private static void ReadPlain(ReadOnlySpan<byte> bytes, ColumnKind kind, LabelCodes labels, Span<double> values)
    {
        switch (kind)
        {
            case ColumnKind.Number:
                MemoryMarshal.Cast<byte, double>(bytes)[..values.Length].CopyTo(values);
                break;
            case ColumnKind.Integer:
                var integers = MemoryMarshal.Cast<byte, long>(bytes);
                for (var row = 0; row < values.Length; row++)
                {
                    values[row] = integers[row];
                }

                break;
            case ColumnKind.Flag:
                HybridEncoding.Unpack(bytes, bits: 1, Bits, values);
                break;
            default:
                for (var entry = 0; entry < values.Length; entry++)
                {
                    var text = bytes.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(bytes));
                    values[entry] = labels.Code(Encoding.UTF8.GetString(text));
                    bytes = bytes[(sizeof(int) + text.Length)..];
                }

                break;
        }
    }

    /// <summary>Moves the values, which are stored without their nulls, out to their rows.</summary>
    private static void PutBackNulls(ReadOnlySpan<byte> levels, int count, Span<double> rows)
    {
        var present = ArrayPool<double>.Shared.Rent(rows.Length);
        HybridEncoding.Read(levels, bits: 1, Bits, present.AsSpan(0, rows.Length));
        for (var row = rows.Length - 1; row >= count; row--)
        {
            rows[row] = present[row] == 1 ? rows[--count] : double.NaN;
        }

        ArrayPool<double>.Shared.Return(present);
    }
}
