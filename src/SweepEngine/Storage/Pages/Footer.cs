using System.Buffers.Binary;
using System.IO.Hashing;
using static SweepEngine.Storage.Pages.ParquetThrift;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// The end of a Parquet file, which describes the rest. Parquet has no checksum for it, so ours is its last key-value
/// pair: the CRC-32 of the footer with that value as eight zeros.
/// </summary>
internal sealed class Footer
{
    public const string ChecksumKey = "sweep.footer_crc32";
    public const string BlankChecksum = "00000000";

    private const int MostBytes = 192 << 20;

    /// <exception cref="InvalidDataException">The file is cut short, is damaged, or is not Parquet.</exception>
    public Footer(Stream file)
    {
        // The first four bytes are the magic number. The last eight are the footer's length and the magic number again.
        Span<byte> ends = stackalloc byte[12];
        if (file.Length < ends.Length)
        {
            throw new InvalidDataException("It is cut short.");
        }

        file.ReadExactly(ends[..4]);
        file.Position = file.Length - 8;
        file.ReadExactly(ends[4..]);
        var length = BinaryPrimitives.ReadUInt32LittleEndian(ends[4..]);
        if (!ends.StartsWith(Magic) || !ends.EndsWith(Magic) || length > Math.Min(MostBytes, file.Length - ends.Length))
        {
            throw new InvalidDataException("It is cut short, or is not Parquet.");
        }

        var bytes = new byte[length];
        Start = file.Length - 8 - length;
        file.Position = Start;
        file.ReadExactly(bytes);
        ReadOnlySpan<byte> rest = bytes;
        Fields = ThriftStruct.Take(ref rest);
        var pairs = Fields.Has(FileMetaData.KeyValueMetadata)
            ? Fields.List<ThriftStruct>(FileMetaData.KeyValueMetadata)
            : [];
        foreach (var pair in pairs)
        {
            Metadata[pair.Text(KeyValue.Key)] = pair.Text(KeyValue.Value);
        }

        if (Metadata.TryGetValue(ChecksumKey, out var stated) && stated != Seal(bytes))
        {
            throw new InvalidDataException("Its footer does not match its checksum.");
        }
    }

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>Where the pages end.</summary>
    public long Start { get; }

    /// <summary>The format's FileMetaData.</summary>
    public ThriftStruct Fields { get; }

    public Dictionary<string, string> Metadata { get; } = [];

    /// <summary>Writes a footer's checksum into it, and returns that.</summary>
    public static string Seal(Span<byte> footer)
    {
        // The key is followed by the value's field number and length.
        var key = "sweep.footer_crc32\u0018\u0008"u8;
        var start = footer.LastIndexOf(key) is >= 0 and var found ? found + key.Length : footer.Length;
        if (start + BlankChecksum.Length > footer.Length)
        {
            throw new InvalidDataException("Its footer's checksum is damaged.");
        }

        var value = footer.Slice(start, BlankChecksum.Length);
        value.Fill((byte)'0');
        var checksum = Crc32.HashToUInt32(footer).ToString("x8", null);
        System.Text.Encoding.ASCII.GetBytes(checksum, value);
        return checksum;
    }
}
