using System.Diagnostics;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>One process's work on a results folder: claim it, compute what is missing, and derive what follows from the points.</summary>
internal sealed class FolderRun(RunShape shape, string folder, RunOptions options, Lazy<IBackend> backend)
{
    private readonly RunFolder files = new(folder);
    private string[] checks = [];

    /// <summary>Writes pictures of a whole run into the empty folder that it is given.</summary>
    public Action<StoredRun, string, CancellationToken>? Draw { get; init; }

    public RunSummary Run(CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        var started = false;
        RunManifest Start(long reclaimed)
        {
            var shards = options.Shard?.Count ?? 1;
            DiskNeed.Check(shape, shape.Study.Plan.Count / shards, folder, reclaimed, Warn);
            started = true;
            return shape.NewManifest(shards, backend.Value.Name, backend.Value.Description);
        }

        // Shards that were all given --force must not clear away each other's parts.
        var replace = !options.Force ? Replace.Nothing : options.Shard is null ? Replace.Anything : Replace.AnotherStudy;
        using var claim = FolderClaim.Take(files, shape, replace, Start, cancellation);
        var (manifest, layout) = (claim.Manifest, claim.Manifest.Layout);
        var inventory = new PartInventory(files, manifest);
        var own = layout.PartsOf(options.Shard);
        var missing = inventory.Missing(own);
        if (!started)
        {
            DiskNeed.Check(shape, layout.Count(missing), folder, 0, Warn);
        }

        foreach (var column in manifest.Tables.SelectMany(table => table.Columns).Where(column => column.Name != column.Wanted).Distinct())
        {
            Warn($"The column {column.Wanted} is stored as {column.Name}: an earlier column has that name, letter case aside.");
        }

        var computed = missing.Count == 0 ? 0 : Compute(manifest, inventory, missing, layout.Count(own), cancellation);
        if (options.Shard is null)
        {
            manifest = Finish(inventory, computed > 0 ? clock.Elapsed : null, cancellation);
            claim.Dispose();
            files.Tidy();
        }

        return new RunSummary
        {
            Folder = folder,
            Points = layout.Count(own),
            Computed = computed,
            Elapsed = clock.Elapsed,
            Backend = backend.IsValueCreated ? backend.Value.Name : manifest.Backend,
            Device = backend.IsValueCreated ? backend.Value.Description : manifest.Device,
            Statuses = inventory.Counts[Tally.Status],
            Regimes = inventory.Counts[Tally.Regime],
            Tables = [.. manifest.Tables.Select(table => table.Name)],
            Files = manifest.Files,
            Notes = [.. checks, .. Advice.For(shape.Study, inventory.Counts), .. Mixture(inventory.Sources)],
        };
    }

    private static IEnumerable<string> Mixture(IReadOnlyList<PartSource> sources) => sources.Count < 2 ? [] :
    [
        "The parts have several sources, whose last digits may differ: " +
        string.Join(", ", sources.Select(source => $"{source.Parts} from {source.Backend} in release {source.Engine}")) + ".",
    ];

    private long Compute(RunManifest manifest, PartInventory inventory, List<int> parts, long total, CancellationToken cancellation)
    {
        var store = new PartStore(new StoredRun(files, manifest), inventory, backend.Value);
        var meter = new ProgressMeter(options.Progress, total, total - manifest.Layout.Count(parts));
        var loop = new RunLoop(shape, manifest.Layout, parts, backend.Value, store) { Progress = meter.Report };
        loop.Run(cancellation);
        checks = loop.Check is { } check ? [check.Report] : [];
        return loop.Computed;
    }

    /// <summary>Brings run.json, the derived tables and the pictures up to date, and does nothing where they already are.</summary>
    private RunManifest Finish(PartInventory inventory, TimeSpan? computing, CancellationToken cancellation)
    {
        using var alone = FolderLock.Wait(files, FolderLock.Finish, alone: true, cancellation);
        var run = new StoredRun(files, ManifestJson.Read(files.Manifest), shape.Study);
        var manifest = run.Manifest.Complete && computing is null ? run.Manifest : inventory.Complete(run.Manifest);
        if (computing is { } time)
        {
            manifest = manifest.With(new Timing("points", time.TotalSeconds)) with
            {
                Backend = backend.Value.Name,
                Device = backend.Value.Description,
                Derived = false,
                Drawn = false,
            };
        }

        if (manifest.Study != shape.Study.ResolvedText)
        {
            manifest = manifest with { Study = shape.Study.ResolvedText, Drawn = false };
        }

        if (!manifest.Tables.Where(table => table.Derived).All(files.IsWhole))
        {
            manifest = manifest with { Derived = false };
        }

        if (!ReferenceEquals(manifest, run.Manifest))
        {
            run.Save(manifest);
        }

        if (!manifest.Derived)
        {
            Stage(run, RunStage.Deriving, "derived", () => DerivedTables.Write(run, shape.Analysis, backend, options.PointsOnly, cancellation));
        }

        if (!options.PointsOnly && Draw is not null && !PictureFiles.AreCurrent(run))
        {
            Stage(run, RunStage.Drawing, "pictures", () => PictureFiles.Replace(run, into => Draw(run, into, cancellation), Warn));
        }

        return run.Manifest;
    }

    private void Stage(StoredRun run, RunStage stage, string name, Action work)
    {
        var (clock, points) = (Stopwatch.StartNew(), run.Manifest.Layout.Points);
        options.Progress?.Report(new RunProgress(stage, points, points, null));
        work();
        if (!options.PointsOnly)
        {
            run.Save(run.Manifest.With(new Timing(name, clock.Elapsed.TotalSeconds)) with { Derived = true });
        }
    }

    private void Warn(string warning) => options.Warn?.Invoke(warning);
}
