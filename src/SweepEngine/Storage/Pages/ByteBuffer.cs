namespace SweepEngine.Storage.Pages;

/// <summary>A growing array of bytes, with the variable-length integers that Thrift and Parquet use.</summary>
internal sealed class ByteBuffer
{
    private byte[] bytes = new byte[256];

    public int Length { get; private set; }

    public Span<byte> Written => bytes.AsSpan(0, Length);

    /// <summary>Reads what <see cref="AddVarint"/> wrote, and moves past it.</summary>
    public static ulong TakeVarint(ref ReadOnlySpan<byte> bytes)
    {
        var value = 0UL;
        for (var shift = 0; ; shift += 7)
        {
            var next = !bytes.IsEmpty && shift < 64 ? bytes[0] : throw new InvalidDataException("A number has no end.");
            bytes = bytes[1..];
            value |= (ulong)(next & 0x7F) << shift;
            if (next <= 0x7F)
            {
                return value;
            }
        }
    }

    public static long TakeZigZag(ref ReadOnlySpan<byte> bytes)
    {
        var folded = TakeVarint(ref bytes);
        return (long)(folded >> 1) ^ -(long)(folded & 1);
    }

    /// <summary>Adds bytes for the caller to fill.</summary>
    public Span<byte> Extend(int count)
    {
        if (Length + count > bytes.Length)
        {
            Array.Resize(ref bytes, Math.Max(Length + count, 2 * bytes.Length));
        }

        Length += count;
        return bytes.AsSpan(Length - count, count);
    }

    public void Add(int value) => Extend(1)[0] = (byte)value;

    public void Add(ReadOnlySpan<byte> values) => values.CopyTo(Extend(values.Length));

    /// <summary>ULEB128: seven bits a byte, lowest first, with the top bit set on all but the last.</summary>
    public void AddVarint(ulong value)
    {
        for (; value > 0x7F; value >>= 7)
        {
            Add((int)(value & 0x7F) | 0x80);
        }

        Add((int)value);
    }

    /// <summary>With the sign in the lowest bit, so that small negative numbers are short too.</summary>
    public void AddZigZag(long value) => AddVarint((ulong)(value << 1 ^ value >> 63));

    public void Clear() => Length = 0;
}
