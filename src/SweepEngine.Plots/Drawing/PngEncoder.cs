using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.Intrinsics;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Writes opaque pixels as a PNG. Skia's encoder takes over twice as long as the runtime's zlib, and cannot give the
/// resolution, without which a word processor or a journal takes a picture to have 72 dots an inch.
/// </summary>
internal static class PngEncoder
{
    // The format's codes.
    private const byte BitsPerChannel = 8, RedGreenBlue = 2, Metre = 1, UpFilter = 2;

    /// <summary>Higher levels take longer and gain little on flat colours.</summary>
    private const int CompressionLevel = 4;

    /// <param name="rgba">Four bytes a pixel, row by row from the top.</param>
    /// <param name="width">In pixels.</param>
    /// <param name="dpi">Dots an inch.</param>
    /// <param name="output">Gets the file.</param>
    public static void Write(ReadOnlySpan<byte> rgba, int width, double dpi, Stream output)
    {
        var perMetre = Number((int)Math.Round(dpi / 0.0254));
        var height = rgba.Length / 4 / width;
        output.Write([0x89, .. "PNG\r\n\x1a\n"u8]);
        WriteChunk(output, "IHDR"u8, [.. Number(width), .. Number(height), BitsPerChannel, RedGreenBlue, 0, 0, 0]);
        WriteChunk(output, "pHYs"u8, [.. perMetre, .. perMetre, Metre]);
        WriteChunk(output, "IDAT"u8, Compressed(rgba, width));
        WriteChunk(output, "IEND"u8, []);
    }

    private static byte[] Compressed(ReadOnlySpan<byte> rgba, int width)
    {
        using var compressed = new MemoryStream();
        var options = new ZLibCompressionOptions { CompressionLevel = CompressionLevel };
        using (var zlib = new ZLibStream(compressed, options))
        {
            // The spare bytes take the end of the last vector.
            var line = new byte[1 + 4 * width];
            line[0] = UpFilter;
            ReadOnlySpan<byte> above = new byte[4 * width];
            for (; !rgba.IsEmpty; rgba = rgba[above.Length..])
            {
                Filter(rgba[..above.Length], above, line.AsSpan(1));
                zlib.Write(line, 0, 1 + 3 * width);
                above = rgba[..above.Length];
            }
        }

        return compressed.ToArray();
    }

    /// <summary>Each colour byte less the one above it, without the alpha bytes.</summary>
    private static void Filter(ReadOnlySpan<byte> row, ReadOnlySpan<byte> above, Span<byte> filtered)
    {
        var (from, to) = (0, 0);
        for (; from + Vector128<byte>.Count <= row.Length; from += Vector128<byte>.Count, to += 12)
        {
            var change = Vector128.Create(row[from..]) - Vector128.Create(above[from..]);
            var withoutAlpha = Vector128.Create((byte)0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 3, 7, 11, 15);
            Vector128.Shuffle(change, withoutAlpha).CopyTo(filtered[to..]);
        }

        for (; from < row.Length; from++)
        {
            if (from % 4 != 3)
            {
                filtered[to++] = (byte)(row[from] - above[from]);
            }
        }
    }

    private static void WriteChunk(Stream output, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        var checksum = new Crc32();
        checksum.Append(type);
        checksum.Append(data);
        output.Write(Number(data.Length));
        output.Write(type);
        output.Write(data);
        output.Write(Number((int)checksum.GetCurrentHashAsUInt32()));
    }

    private static byte[] Number(int value)
    {
        var bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
