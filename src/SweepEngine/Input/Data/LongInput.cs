using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using SweepEngine.Input.Toml;

namespace SweepEngine.Input.Data;

/// <summary>
/// Columns of numbers that are too long to write into a resolved study, of which every part of the results has a copy.
/// The study has only a record of their length and checksum, and the results folder keeps them once, in a file.
/// </summary>
internal sealed partial class LongInput
{
    /// <summary>Within a results folder.</summary>
    public const string Folder = "inputs";

    /// <summary>The file holds little-endian doubles, column after column, in gzip's format.</summary>
    public const string Extension = ".f64.gz";

    public static readonly string[] RecordKeys = ["rows", "checksum"];

    private const int ChecksumDigits = 16;

    /// <summary>A table has two, and a list of times one.</summary>
    private const int MostColumns = 2;

    /// <summary>Those that some study still uses. The explorer reads a study's text again for each view.</summary>
    private static readonly ConcurrentDictionary<string, WeakReference<LongInput>> InUse = [];

    private LongInput(double[][] columns, string checksum)
    {
        Columns = columns;
        Checksum = checksum;
    }

    public double[][] Columns { get; }

    public string Checksum { get; }

    /// <param name="columns">Of equal length. They must not change afterwards.</param>
    public static LongInput Of(params double[][] columns)
    {
        var checksum = ChecksumOf(columns);
        if (Find(checksum, columns.Length) is not { } input)
        {
            input = new LongInput(columns, checksum);
            InUse[checksum] = new WeakReference<LongInput>(input);
        }

        return input;
    }

    /// <summary>Those that a study's values record.</summary>
    public static IEnumerable<LongInput> In(TomlValue? value) => value switch
    {
        TomlChecksum checksum => [checksum.Input],
        TomlTable table => table.Entries.SelectMany(entry => In(entry.Value)),
        TomlList list => list.Items.SelectMany(In),
        _ => [],
    };

    /// <summary>The columns that a record stands for, or null if it has a mistake.</summary>
    public static LongInput? FromRecord(Section record, int columns, int mostRows)
    {
        record.Require(RecordKeys);
        if (record.Whole("rows", 1, mostRows) is not { } rows || record.Text("checksum") is not { } checksum)
        {
            return null;
        }

        var place = record.PlaceOf("checksum");
        if (checksum.Length != ChecksumDigits || !checksum.All(char.IsAsciiHexDigitLower))
        {
            throw place.Error($"'checksum' must be the {ChecksumDigits} characters that a run stored.");
        }

        var path = PathIn(place.Source.Folder, checksum);
        return Find(checksum, columns)
            ?? (Read(path, checksum, columns, (int)rows) is { } stored ? Of(stored) : null)
            ?? throw place.Error($"These data were stored with a run, in '{path}', which is missing or damaged. "
                + "Run the original study into that folder again, which mends it, or name the data's file here.");
    }

    /// <summary>The files that a resolved study records, and that are missing or damaged in its folder.</summary>
    public static IEnumerable<string> Unsound(string folder, string resolved) =>
        from record in Written().Matches(resolved).DistinctBy(match => match.Value)
        let checksum = record.Groups["checksum"].Value
        let rows = int.Parse(record.Groups["rows"].Value, CultureInfo.InvariantCulture)
        let path = PathIn(folder, checksum)
        where Enumerable.Range(1, MostColumns).All(columns => Read(path, checksum, columns, rows) is null)
        select path;

    public string PathIn(string folder) => PathIn(folder, Checksum);

    /// <summary>Whether a results folder has a sound copy.</summary>
    public bool IsIn(string folder) => Read(PathIn(folder), Checksum, Columns.Length, Columns[0].Length) is not null;

    public TomlTable Record(Place place)
    {
        var record = new TomlTable(place);
        record.Set("rows", new TomlNumber(Columns[0].Length, place));
        record.Set("checksum", new TomlChecksum(this, place));
        return record;
    }

    public void Write(Stream stream)
    {
        using var packed = new GZipStream(stream, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true);
        foreach (var column in Columns)
        {
            packed.Write(MemoryMarshal.AsBytes(column.AsSpan()));
        }
    }

    [GeneratedRegex("""\{ rows = (?<rows>[0-9]{1,7}), checksum = "(?<checksum>[0-9a-f]{16})["]""")]
    private static partial Regex Written();

    private static string PathIn(string folder, string checksum) => Path.Combine(folder, Folder, checksum + Extension);

    private static LongInput? Find(string checksum, int columns) =>
        InUse.TryGetValue(checksum, out var known) && known.TryGetTarget(out var input)
            && input.Columns.Length == columns
                ? input
                : null;

    private static string ChecksumOf(double[][] columns)
    {
        var hash = new XxHash64(seed: columns.Length);
        foreach (var column in columns)
        {
            hash.Append(MemoryMarshal.AsBytes(column.AsSpan()));
        }

        return $"{hash.GetCurrentHashAsUInt64():x16}";
    }

    /// <summary>Null if the file is missing or damaged.</summary>
    private static double[][]? Read(string path, string checksum, int count, int rows)
    {
        try
        {
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
            using var packed = new GZipStream(file, CompressionMode.Decompress);
            var columns = new double[count][];
            for (var i = 0; i < count; i++)
            {
                columns[i] = new double[rows];
                packed.ReadExactly(MemoryMarshal.AsBytes(columns[i].AsSpan()));
            }

            return ChecksumOf(columns) == checksum ? columns : null;
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}

/// <summary>The checksum in a record that has been read.</summary>
internal sealed record TomlChecksum(LongInput Input, Place Place) : TomlReference(Input.Checksum, Place);
