using System.Diagnostics;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Summaries;

namespace SweepEngine.Runs;

/// <summary>
/// One process's work on a results folder: claim it, compute what is missing, and derive what follows from the points.
/// </summary>
internal sealed class FolderRun(RunShape shape, string folder, RunOptions options, BackendChoice choice)
{
    private readonly RunFolder files = new(folder);
    private readonly Timings timings = new();

    public DrawPictures? Draw { get; init; }

    public RunSummary Run(CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        choice.Expect(shape.Study, Math.Max(1, shape.Study.Plan.Count / (options.Shard?.Count ?? 1)));
        var started = false;
        shape = options.Force ? shape : shape.Continuing(files);
        RunManifest Start(long reclaimed)
        {
            var shards = options.Shard?.Count ?? 1;
            DiskNeed.Check(shape, shape.Study.Plan.Count / shards, folder, reclaimed, options.Report);
            started = true;
            return shape.NewManifest(shards, choice.Backend.Value.Name, choice.Backend.Value.Description);
        }

        // Shards that were all given --force must not clear away each other's parts.
        var forced = options.Shard is null ? Replace.Anything : Replace.AnotherStudy;
        var replace = options.Force ? forced : Replace.Nothing;
        using var claim = FolderClaim.Take(files, shape, replace, Start, cancellation);
        var manifest = claim.Manifest;
        var layout = manifest.Layout;
        var inventory = new PartInventory(files, manifest);
        var own = layout.PartsOf(options.Shard);
        var missing = inventory.Missing(own);
        if (!started)
        {
            choice.Expect(shape.Study, layout.Count(missing));
            DiskNeed.Check(shape, layout.Count(missing), folder, 0, options.Report);
        }

        AnnounceWarnings(manifest);
        var effort = missing.Count == 0 ? null : Compute(manifest, inventory, missing, layout.Count(own), cancellation);
        if (options.Shard is null)
        {
            var finisher = new Finisher(shape, options, choice.Backend, Draw, timings);
            manifest = finisher.Finish(
                files, inventory, effort is { Points: > 0 } ? (effort, clock.Elapsed) : null, cancellation);
            claim.Dispose();
            files.Tidy();
        }

        return new RunSummary
        {
            Folder = folder,
            Points = layout.Count(own),
            Computed = effort?.Points ?? 0,
            Elapsed = clock.Elapsed,
            Backend = effort?.Backend ?? manifest.Backend,
            Device = effort?.Device ?? manifest.Device,
            Statuses = inventory.Counts[Tally.Status],
            Regimes = inventory.Counts[Tally.Regime],
            Tables = [.. manifest.Tables.Select(table => table.Name)],
            Files = manifest.Files,
            Timings = timings.End(),
            Notes =
            [
                .. effort?.Checks ?? [], .. shape.Analysis.Notes, .. Advice.For(shape.Study, inventory.Counts),
                .. manifest.Notes, .. SensitivityNotes.Of(new StoredRun(files, manifest, shape.Study)),
                .. Mixture(inventory.Sources), .. SinglePrecision.Notes(shape.Study),
            ],
        };
    }

    private static IEnumerable<string> Mixture(IReadOnlyList<PartSource> sources) => sources.Count < 2 ? [] :
    [
        "The parts have several sources, whose last digits may differ: " +
        string.Join(", ", sources.Select(one => $"{one.Parts} from {one.Backend} in release {one.Engine}")) + ".",
    ];

    private Effort Compute(
        RunManifest manifest, PartInventory inventory, List<int> parts, long total, CancellationToken cancellation)
    {
        var store = new PartStore(new StoredRun(files, manifest), inventory);
        var meter = new ProgressMeter(options.Progress, total, total - manifest.Layout.Count(parts));
        var loop = new RunLoop(shape, manifest.Layout, parts, choice.Backend.Value, store)
        {
            Progress = meter.Report,
            Joining = choice.Joining,
        };
        timings.Begin(Timings.Computing);
        var participants = loop.Run(cancellation);
        timings.Begin(Timings.Writing);
        timings.Move(loop.Writing, Timings.Computing, Timings.Writing);
        return Effort.Of(participants);
    }

    private void AnnounceWarnings(RunManifest manifest)
    {
        foreach (var warning in shape.Analysis.Warnings)
        {
            options.Report(warning);
        }

        var renamed = manifest.Tables.SelectMany(table => table.Columns).Where(column => column.Name != column.Wanted);
        foreach (var column in renamed.Distinct())
        {
            options.Report(
                $"The column {column.Wanted} is stored as {column.Name}: "
                + "an earlier column has that name, letter case aside.");
        }
    }
}
