namespace SweepEngine.Storage;

/// <summary>Which parts of a run are on disk and sound, in every table of its analysis. Safe on any thread.</summary>
/// <param name="files">The folder.</param>
/// <param name="manifest">Its run.</param>
/// <param name="everyPage">As for <see cref="PartCheck.Of"/>.</param>
internal sealed class PartInventory(RunFolder files, RunManifest manifest, bool everyPage = true)
{
    private readonly Lock gate = new();
    private readonly bool[] present = new bool[manifest.Layout.Parts];
    private readonly List<PartSource> sources = [];

    public Tally Counts { get; } = new();

    public IReadOnlyList<PartSource> Sources => sources;

    public long Points { get; private set; }

    /// <summary>
    /// Looks on disk for those of the given parts that are not yet known, and returns the ones still lacking.
    /// </summary>
    public List<int> Missing(IEnumerable<int> parts) => [.. parts.Where(part => !Look(part))];

    /// <summary>Whether a part is known, or is now found sound on disk.</summary>
    public bool Look(int part)
    {
        if (present[part])
        {
            return true;
        }

        if (Sound(manifest.Tables[0], part) is not { } stamp
            || manifest.Tables.Skip(1).Any(table => !table.Derived && Sound(table, part) is null))
        {
            return false;
        }

        Add(part, stamp);
        return true;
    }

    public void Add(int part, PartStamp stamp)
    {
        lock (gate)
        {
            if (present[part])
            {
                return;
            }

            present[part] = true;
            Points += stamp.Points;
            Counts.Add(stamp.Counts);
            var earlier = sources.Find(source => source.Engine == stamp.Engine && source.Backend == stamp.Backend);
            sources.RemoveAll(source => source == earlier);
            sources.Add(new PartSource(stamp.Engine, stamp.Backend, (earlier?.Parts ?? 0) + 1));
        }
    }

    /// <exception cref="InputException">Parts are missing; the message lists them.</exception>
    public void RequireAll()
    {
        const int Listed = 8;
        if (Missing(manifest.Layout.PartsOf(null)) is [_, ..] missing)
        {
            var names = string.Join(", ", missing.Take(Listed).Select(manifest.Tables[0].PartName));
            throw new InputException(
                $"The run in {files.Root} is unfinished: {missing.Count:N0} of its {present.Length:N0} parts are "
                + $"missing or damaged, with {manifest.Layout.Points - Points:N0} of {manifest.Layout.Points:N0} "
                + $"points ({names}{(missing.Count > Listed ? ", ..." : "")}).\n"
                + "Run the study again with `sweep run`, without --shard: it computes only those. "
                + "`sweep verify` says what is wrong with each.");
        }
    }

    /// <summary>The run with the totals of its parts, once all are there.</summary>
    public RunManifest Complete(RunManifest run)
    {
        var whole = run with { Complete = true, Counts = Counts, Sources = sources };
        return sources.Exists(source => source.Backend == run.Backend)
            ? whole
            : whole with { Backend = sources[0].Backend, Device = "" };
    }

    private PartStamp? Sound(StoredTable table, int part) =>
        PartCheck.Of(files, manifest, table, part, everyPage).Stamp;
}
