using System.Buffers.Binary;

namespace SweepEngine.Storage.Encoders;

/// <summary>Parquet's mixture of run lengths and bit packing, for small numbers: which rows are null, and dictionary entries.</summary>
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
            output.AddVariable((ulong)groups << 1 | 1);
            Pack(values[..taken], bits, output.Extend(groups * bits));
        }
    }

    public static void WriteRun(ByteBuffer output, int value, int count, int bits)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, value);
        output.AddVariable((ulong)count << 1);
        output.Add(bytes[..((bits + 7) / 8)]);
    }

    /// <summary>Lowest bit first, with zeros in whatever room is left.</summary>
    public static void Pack(ReadOnlySpan<int> values, int bits, Span<byte> room)
    {
        var (pending, pendingBits, used) = (0UL, 0, 0);
        foreach (var value in values)
        {
            pending |= (ulong)value << pendingBits;
            for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8, pending >>= 8)
            {
                room[used++] = (byte)pending;
            }
        }

        for (; used < room.Length; pending = 0)
        {
            room[used++] = (byte)pending;
        }
    }
}
