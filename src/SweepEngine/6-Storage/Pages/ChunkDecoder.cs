using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Results;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Reads what <see cref="ChunkEncoder"/> writes. Each label's text is looked at once, and runs of rows are filled in one
/// go.
/// </summary>
internal static class ChunkDecoder
{
    private static readonly double[] Bits = [0, 1];

    /// <param name="dictionaryPage">Empty if there is none.</param>
    /// <param name="dataPage">The only one.</param>
    /// <param name="kind">How the column is stored.</param>
    /// <param name="nulls">How many of the rows are null.</param>
    /// <param name="labels">Gives text its codes.</param>
    /// <param name="rows">Filled with the column, with NaN for null.</param>
    public static void Read(
        ReadOnlySpan<byte> dictionaryPage,
        ReadOnlySpan<byte> dataPage,
        ColumnKind kind,
        int nulls,
        LabelCodes labels,
        Span<double> rows)
    {
        var data = Contents(dataPage);
        var levels = data.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(data));
        var encoded = data[(sizeof(int) + levels.Length)..];
        var values = rows[..^nulls];
        if (dictionaryPage.IsEmpty)
        {
            ReadPlain(encoded, kind, labels, values);
        }
        else
        {
            // An entry takes four bytes or more, which bounds their number.
            var stored = Contents(dictionaryPage);
            var entries = new double[stored.Length / (kind is ColumnKind.Label ? sizeof(int) : sizeof(double))];
            ReadPlain(stored, kind, labels, entries);
            HybridEncoding.Read(encoded[1..], bits: encoded[0], entries, values);
        }

        if (nulls > 0)
        {
            PutBackNulls(levels, values.Length, rows);
        }
    }

    /// <summary>Steps over a page's header, in which every field is a number or a structure of numbers.</summary>
    private static ReadOnlySpan<byte> Contents(ReadOnlySpan<byte> page)
    {
        for (var depth = 1; depth > 0;)
        {
            var type = page[0] & 0xF;
            page = page[1..];
            depth += type switch { 0 => -1, ThriftWriter.StructType => 1, _ => 0 };
            if (type is not (0 or ThriftWriter.StructType))
            {
                ByteBuffer.TakeVariable(ref page);
            }
        }

        return page;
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
                for (var entry = 0; !bytes.IsEmpty; entry++)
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
