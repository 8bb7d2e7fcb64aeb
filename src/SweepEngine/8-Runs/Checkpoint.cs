using System.Runtime.InteropServices;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// The rows of an unfinished part, as they are in memory. Label codes mean something only to the release that made them,
/// and a part names one back end, so a file with another origin is ignored and its points are computed again.
/// </summary>
internal static class Checkpoint
{
    public static void Write(Stream stream, string origin, OpenPart part)
    {
        using var writer = new BinaryWriter(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        writer.Write(Heading(origin, part));
        foreach (var table in part.Tables)
        {
            var rows = table == part.Tables[0] ? part.Done : table.Count;
            writer.Write(rows);
            for (var column = 0; column < table.Columns.Count; column++)
            {
                writer.Write(MemoryMarshal.AsBytes(table[column][..rows]));
            }
        }
    }

    /// <summary>Fills the part's empty buffers, or leaves them empty if the file cannot be used.</summary>
    public static void Restore(string path, string origin, OpenPart part)
    {
        try
        {
            using var reader = new BinaryReader(
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete));
            if (reader.ReadString() == Heading(origin, part)
                && part.Tables.All(table => Read(reader, table))
                && part.Tables[0].Count < part.Range.Count)
            {
                part.Done = part.Tables[0].Count;
                return;
            }
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            // Damaged, or removed by a process that has just finished the part.
        }

        Array.ForEach(part.Tables, table => table.Clear());
    }

    private static bool Read(BinaryReader reader, TableBuffer table)
    {
        var rows = reader.ReadInt32();
        if (rows < 0 || (long)rows * table.Columns.Count * sizeof(double) > reader.BaseStream.Length)
        {
            return false;
        }

        table.Extend(rows);
        for (var column = 0; column < table.Columns.Count; column++)
        {
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(table[column]));
        }

        return true;
    }

    private static string Heading(string origin, OpenPart part) => $"{part.Range.First} {part.Range.Count} {origin}";
}
