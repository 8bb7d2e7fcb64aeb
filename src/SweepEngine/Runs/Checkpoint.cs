using System.IO.Hashing;
using System.Runtime.InteropServices;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// The finished points of an unfinished part, as they are in memory. Any later release takes them up. A file is
/// ignored, and its points are computed again, if its label codes stand for other texts in this build, or if it does
/// not match the checksum at its end: its numbers would go into a part, under checksums that vouched for them.
/// </summary>
internal static class Checkpoint
{
    public static void Write(Stream stream, string study, OpenPart part)
    {
        using var contents = new MemoryStream();
        using var writer = new BinaryWriter(contents);
        writer.Write($"{Place(part)}{part.Releases}\n{study}");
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

        foreach (var (table, column, code) in LabelsIn(part))
        {
            writer.Write(table);
            writer.Write(column);
            writer.Write(code);
            writer.Write(part.Tables[table].Columns[column].Text!(code));
        }

        writer.Write(Crc32.HashToUInt32(contents.GetBuffer().AsSpan(0, (int)contents.Length)));
        contents.WriteTo(stream);
    }

    /// <summary>Fills the part's empty buffers, or leaves them empty if the file cannot be used.</summary>
    public static void Restore(string path, string study, OpenPart part)
    {
        try
        {
            var bytes = File.ReadAllBytes(path);
            Require(bytes.Length > sizeof(uint));
            Require(Crc32.HashToUInt32(bytes.AsSpan(..^4)) == BitConverter.ToUInt32(bytes.AsSpan(^4)));
            using var reader = new BinaryReader(new MemoryStream(bytes, 0, bytes.Length - sizeof(uint)));
            var heading = reader.ReadString().Split('\n', 2);
            Require(heading[0].StartsWith(Place(part), StringComparison.Ordinal) && heading[^1] == study);
            Restore(reader, part);
            part.SavedBy = heading[0][Place(part).Length..].Split('+');
        }
        catch (Exception error) when (error is IOException or FormatException
            or ArgumentOutOfRangeException or IndexOutOfRangeException)
        {
            // Damaged, with a code that has no text here, or removed by a process that has just finished the part.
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

        // Release 0.2.0 listed no labels. EarlierResultsTests holds its codes to their meanings.
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            var column = part.Tables[reader.ReadInt32()].Columns[reader.ReadInt32()];
            var code = reader.ReadInt64();
            var text = reader.ReadString();
            column.Learn?.Invoke(text);
            Require(column.Text?.Invoke(code) == text);
        }

        Require(part.Tables[0].Count <= part.Range.Count && ranges.Sum(range => range.Count) < part.Range.Count);
        ranges.ForEach(part.Finished.Add);
        part.Sources.AddRange(sources);
    }

    /// <summary>Each code that the finished points use, once.</summary>
    private static HashSet<(int Table, int Column, long Code)> LabelsIn(OpenPart part)
    {
        var found = new HashSet<(int, int, long)>();
        void Collect(int table, int first, int rows)
        {
            var buffer = part.Tables[table];
            for (var column = 0; column < buffer.Columns.Count; column++)
            {
                var codes = buffer.Columns[column].Text is null ? [] : buffer[column].Slice(first, rows);
                for (; !codes.IsEmpty; codes = codes[Repeats.Length(codes)..])
                {
                    if (!double.IsNaN(codes[0]))
                    {
                        found.Add((table, column, (long)codes[0]));
                    }
                }
            }
        }

        foreach (var range in part.Finished.Ranges)
        {
            Collect(0, (int)(range.First - part.Range.First), range.Count);
        }

        for (var table = 1; table < part.Tables.Length; table++)
        {
            Collect(table, 0, part.Tables[table].Count);
        }

        return found;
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

    private static string Place(OpenPart part) => $"{part.Range.First} {part.Range.Count} ";
}
