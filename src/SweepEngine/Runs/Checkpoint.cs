using System.IO.Hashing;
using System.Runtime.InteropServices;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// The finished points of an unfinished part, as they are in memory. Label codes mean something only to the release
/// that made them, so a file with another origin is ignored and its points are computed again. So is one that does not
/// match the checksum at its end: its numbers would go into a part, under checksums that vouched for them.
/// </summary>
internal static class Checkpoint
{
    public static void Write(Stream stream, string origin, OpenPart part)
    {
        using var contents = new MemoryStream();
        using var writer = new BinaryWriter(contents);
        writer.Write(Heading(origin, part));
        writer.Write(string.Join(' ', part.Sources));
        writer.Write(part.Finished.Ranges.Count);
        foreach (var range in part.Finished.Ranges)
        {
            writer.Write((int)(range.First - part.Range.First));
            Write(writer, part.Tables[0], (int)(range.First - part.Range.First), range.Count);
        }

        foreach (var table in part.Tables.Skip(1))
        {
            Write(writer, table, 0, table.Count);
        }

        writer.Write(Crc32.HashToUInt32(contents.GetBuffer().AsSpan(0, (int)contents.Length)));
        contents.WriteTo(stream);
    }

    /// <summary>Fills the part's empty buffers, or leaves them empty if the file cannot be used.</summary>
    public static void Restore(string path, string origin, OpenPart part)
    {
        try
        {
            var bytes = File.ReadAllBytes(path);
            Require(bytes.Length > sizeof(uint));
            Require(Crc32.HashToUInt32(bytes.AsSpan(..^4)) == BitConverter.ToUInt32(bytes.AsSpan(^4)));
            using var reader = new BinaryReader(new MemoryStream(bytes));
            if (reader.ReadString() == Heading(origin, part))
            {
                Restore(reader, part);
            }
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            // Damaged, or removed by a process that has just finished the part.
            Array.ForEach(part.Tables, table => table.Clear());
        }
    }

    private static void Restore(BinaryReader reader, OpenPart part)
    {
        var sources = reader.ReadString().Split(' ');
        var ranges = new List<PointRange>();
        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            var first = reader.ReadInt32();
            Require(first >= part.Tables[0].Count && first < part.Range.Count);
            ranges.Add(new PointRange(part.Range.First + first, Read(reader, part.Tables[0], first)));
        }

        foreach (var table in part.Tables.Skip(1))
        {
            Read(reader, table, 0);
        }

        Require(part.Tables[0].Count <= part.Range.Count && ranges.Sum(range => range.Count) < part.Range.Count);
        ranges.ForEach(part.Finished.Add);
        part.Sources.AddRange(sources);
    }

    private static void Write(BinaryWriter writer, TableBuffer table, int first, int rows)
    {
        writer.Write(rows);
        for (var column = 0; column < table.Columns.Count; column++)
        {
            writer.Write(MemoryMarshal.AsBytes(table[column].Slice(first, rows)));
        }
    }

    private static int Read(BinaryReader reader, TableBuffer table, int first)
    {
        var rows = reader.ReadInt32();
        Require(rows >= 0 && (long)rows * table.Columns.Count * sizeof(double) <= reader.BaseStream.Length);
        table.Extend(first + rows - table.Count);
        for (var column = 0; column < table.Columns.Count; column++)
        {
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(table[column][first..]));
        }

        return rows;
    }

    private static void Require(bool isSound)
    {
        if (!isSound)
        {
            throw new FormatException();
        }
    }

    private static string Heading(string origin, OpenPart part) => $"{part.Range.First} {part.Range.Count} {origin}";
}
