using System.Text;
using System.Text.Unicode;

namespace SweepEngine.Input;

/// <summary>The one place where a user's text file is opened and its encoding worked out.</summary>
internal static class TextFile
{
    private const int SniffedBytes = 1 << 16;
    private const int MostNeighboursCompared = 1000;

    /// <param name="path">The file.</param>
    /// <param name="namedAt">Where the user named it, if in another file.</param>
    public static SourceText Read(string path, Place? namedAt = null)
    {
        using var stream = Open(path, namedAt);
        var bytes = new byte[Math.Min(stream.CanSeek ? stream.Length : int.MaxValue, Limits.FileBytes) + 1];
        var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > Limits.FileBytes)
        {
            throw TooLarge(path);
        }

        var encoding = EncodingOf(bytes.AsSpan(0, length), path);
        return new SourceText(path, encoding.GetString(bytes, 0, length), Path.GetDirectoryName(path) ?? "")
        {
            EncodingIsGuessed = encoding.IsSingleByte,
        };
    }

    /// <summary>
    /// A path as written in a file, which starts from that file's folder and may have the separators of Windows.
    /// </summary>
    public static string Locate(string written, Place place) =>
        Path.Combine(place.Source.Folder, written.Trim().Replace('\\', '/'));

    public static InputException TooLarge(string name) =>
        new($"{name}: a study or model file may be at most {Limits.FileBytes >> 20} MiB. "
            + "Put long lists of values in a 'points' table.");

    /// <summary>Reads a stream of any size from its start, judging its encoding by its beginning.</summary>
    public static StreamReader Reader(Stream stream, string path)
    {
        var start = new byte[SniffedBytes];
        var length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;

        // A character cut in two at the end of the sample must not make good UTF-8 look bad.
        while (length > SniffedBytes - 4 && start[length - 1] >= 0x80)
        {
            length--;
        }

        var encoding = EncodingOf(start.AsSpan(0, length), path);
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true);
    }

    public static FileStream Open(string path, Place? namedAt)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var message = $"Cannot read '{path}': {WhyNot(path, failure)}";
            throw namedAt?.Error(message) ?? new InputException(message);
        }
    }

    private static string WhyNot(string path, Exception failure)
    {
        if (Directory.Exists(path))
        {
            return "it is a folder, not a file.";
        }

        if (failure is not (FileNotFoundException or DirectoryNotFoundException or ArgumentException))
        {
            return failure.Message;
        }

        var folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
        var neighbours = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Take(MostNeighboursCompared)
            : [];
        var nearest = Spelling.Nearest(Path.GetFileName(path), neighbours.Select(file => Path.GetFileName(file)));
        return "there is no such file." + (nearest is null ? "" : $" Did you mean '{nearest}'?");
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes, string path) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
        _ when bytes.Contains((byte)0) => throw new InputException(
            $"{path}: this is not a text file. Save a study as plain text, and a spreadsheet as CSV."),
        _ when Utf8.IsValid(bytes) => Encoding.UTF8,

        // Digits and operators are the same in every legacy code page, so a wrong guess can only garble labels and
        // names.
        _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
    };
}
