using System.Buffers.Binary;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Parquet's RLE/bit-packing hybrid, for small numbers: which rows are null, and dictionary entries.
/// </summary>
internal static class HybridEncoding
{
    /// <summary>Values are packed in whole groups of this many.</summary>
    private const int Group = 8;

    /// <summary>How many are packed before looking for a run again.</summary>
    private const int Stretch = 8 * Group;

    public static void Write(ByteBuffer output, ReadOnlySpan<int> values, int bits)
    {
        for (int taken; !values.IsEmpty; values = values[taken..])
        {
            taken = values.IndexOfAnyExcept(values[0]) is >= 0 and var run ? run : values.Length;
            if (taken >= Group)
            {
                WriteRun(output, values[0], taken, bits);
                continue;
            }

            taken = Math.Min(Stretch, values.Length);
            var groups = (taken + Group - 1) / Group;
            output.AddVarint((ulong)groups << 1 | 1);
            Pack(values[..taken], bits, output.Extend(groups * bits));
        }
    }

    public static void WriteRun(ByteBuffer output, int value, int count, int bits)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, value);
        output.AddVarint((ulong)count << 1);
        output.Add(bytes[..((bits + 7) / 8)]);
    }

    /// <summary>Lowest bit first, with zeros in whatever room is left.</summary>
    public static void Pack(ReadOnlySpan<int> values, int bits, Span<byte> room)
    {
        var pending = 0UL;
        var pendingBits = 0;
        var used = 0;
        foreach (var value in values)
        {
            pending |= (ulong)value << pendingBits;
            pendingBits += bits;
            if (pendingBits >= 32)
            {
                BinaryPrimitives.WriteUInt32LittleEndian(room[used..], (uint)pending);
                pending >>= 32;
                pendingBits -= 32;
                used += sizeof(uint);
            }
        }

        for (; used < room.Length; pending >>= 8)
        {
            room[used++] = (byte)pending;
        }
    }

    /// <summary>
    /// Fills <paramref name="values"/> with the <paramref name="entries"/> that the encoded numbers pick.
    /// </summary>
    public static void Read(ReadOnlySpan<byte> bytes, int bits, double[] entries, Span<double> values)
    {
        while (!values.IsEmpty)
        {
            // The header's lowest bit tells packed groups from a run, and the rest counts the groups or the values.
            var header = (int)ByteBuffer.TakeVarint(ref bytes);
            var isPacked = header % 2 == 1;
            var length = header / 2;
            var count = isPacked ? Math.Min(length * Group, values.Length) : length;
            var size = isPacked ? length * bits : (bits + 7) / 8;
            Unpack(bytes[..size], bits, entries, values[..(isPacked ? count : 1)]);
            if (!isPacked)
            {
                values[..count].Fill(values[0]);
            }

            bytes = bytes[size..];
            values = values[count..];
        }
    }

    public static void Unpack(ReadOnlySpan<byte> bytes, int bits, double[] entries, Span<double> values)
    {
        var pending = 0UL;
        var pendingBits = 0;
        var used = 0;
        for (var row = 0; row < values.Length; row++)
        {
            for (; pendingBits < bits; pendingBits += 8)
            {
                pending |= (ulong)bytes[used++] << pendingBits;
            }

            values[row] = entries[pending & ((1UL << bits) - 1)];
            pending >>= bits;
            pendingBits -= bits;
        }
    }
}
