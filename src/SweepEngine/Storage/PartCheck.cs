namespace SweepEngine.Storage;

/// <summary>What was found where a part should be.</summary>
/// <param name="Stamp">Null unless the part is there, is sound, and belongs there.</param>
/// <param name="Fault">What is wrong with the file. Null if it is sound or missing.</param>
/// <param name="HasChecksums">Without them, a changed number goes unnoticed.</param>
internal sealed record PartCheck(PartStamp? Stamp, string? Fault, bool HasChecksums = false)
{
    public const string AnotherStudy = "It belongs to another study.";

    private static readonly PartCheck Missing = new(null, null);

    /// <param name="files">The folder.</param>
    /// <param name="run">Its run.</param>
    /// <param name="table">One of the run's tables.</param>
    /// <param name="part">The part's number.</param>
    /// <param name="everyPage">
    /// False looks only at the footer, for a caller that will read what it needs anyway.
    /// </param>
    public static PartCheck Of(RunFolder files, RunManifest run, StoredTable table, int part, bool everyPage)
    {
        var path = files.Part(table, part);
        try
        {
            if (!File.Exists(path))
            {
                return Missing;
            }

            using var reader = new PartReader(path);
            var stamp = PartStamp.From(reader.Metadata);
            if (Misplaced(stamp, run, table, part) is { } fault)
            {
                return new(null, fault);
            }

            if (everyPage)
            {
                reader.Check(table.Columns);
            }

            return new(stamp, null, reader.HasChecksums);
        }
        catch (InvalidDataException error)
        {
            return new(null, error.Message);
        }
        catch (FileNotFoundException)
        {
            return Missing;
        }
    }

    /// <summary>Why a sound part cannot stand in this place, or null if it can.</summary>
    public static string? Misplaced(PartStamp stamp, RunManifest run, StoredTable table, int part)
    {
        if (!stamp.IsOf(run))
        {
            return AnotherStudy;
        }

        var hasRightPoints = stamp.First == run.Layout.First(part) && stamp.Points == run.Layout.Count(part);
        return table.Derived || hasRightPoints ? null : "It holds other points than its name says.";
    }

    /// <summary>
    /// Parts that lie among a run's own but are none of them, which other readers would take for more rows. A release
    /// that relied on locks can have left them.
    /// </summary>
    public static IEnumerable<string> Strays(RunFolder files, RunManifest run) =>
        from table in run.Tables
        let folder = Path.Combine(files.Root, table.Name)
        where Directory.Exists(folder)
        from path in Directory.EnumerateFiles(folder, "part-*.parquet")
        where !table.HasPartNamed(Path.GetFileName(path)) && PartStamp.Read(path) is { } stamp
            && !(table.Derived && stamp.IsOf(run))
        select path;
}
