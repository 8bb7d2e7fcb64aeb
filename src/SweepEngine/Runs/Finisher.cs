using System.Diagnostics;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// For a run that has all its points, brings run.json, the derived tables and the pictures up to date. It writes
/// nothing where they already are.
/// </summary>
internal sealed class Finisher(
    RunShape shape, RunOptions options, Lazy<IBackend> backend, DrawPictures? draw, Timings timings, Findings findings)
{
    /// <param name="files">The folder.</param>
    /// <param name="inventory">Its parts.</param>
    /// <param name="computing">
    /// What this process did for the points, and in how long. Null if it found them all done.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    public RunManifest Finish(
        RunFolder files,
        PartInventory inventory,
        (Effort Effort, TimeSpan Time)? computing,
        CancellationToken cancellation)
    {
        using var alone = FolderLock.Wait(files, FolderLock.Finish, alone: true, cancellation);
        var run = new StoredRun(files, ManifestJson.Read(files.Manifest), shape.Study);
        if (Updated(run, inventory, computing) is var manifest && !ReferenceEquals(manifest, run.Manifest))
        {
            run.Save(manifest);
        }

        Findings.Collect(run);
        IDrawing? StartDrawing() => options.PointsOnly ? null : draw?.Invoke(run, cancellation);
        var clock = run.Manifest.Derived ? null : Begin(RunStage.Deriving);
        using var early = clock is null ? null : StartDrawing();
        if (clock is not null)
        {
            Derive(run, cancellation);
            if (!options.PointsOnly)
            {
                var time = new StageTime("derived", clock.Elapsed.TotalSeconds);
                run.Save(run.Manifest.With(time) with { Derived = true, Drawn = false });
            }
        }

        // The analysis may have found more while it served the derived tables.
        Findings.Store(run, findings.AddedTo(run.Manifest.Findings));
        if (!options.PointsOnly && draw is not null && !PictureFiles.AreCurrent(run))
        {
            clock = Begin(RunStage.Drawing);
            using var late = early is null ? StartDrawing() : null;
            PictureFiles.Replace(run, (early ?? late)!.Finish, options.Report);
            run.Save(run.Manifest.With(new StageTime("pictures", clock.Elapsed.TotalSeconds)));
        }

        return run.Manifest;
    }

    /// <summary>
    /// Always on the CPU: contours come from many small batches, which do not suit a card, and nothing would check a
    /// card's answers. The one that computed or checked the points has their passes compiled already.
    /// </summary>
    private void Derive(StoredRun run, CancellationToken cancellation)
    {
        using var fresh = BackendChoice.Cpu(options);
        var cpu = backend.IsValueCreated ? new(backend.Value.Host ?? backend.Value) : fresh.Backend;
        DerivedTables.Write(run, shape.Analysis, cpu, options.PointsOnly, cancellation);
    }

    /// <summary>The run's own manifest if nothing has changed.</summary>
    private RunManifest Updated(StoredRun run, PartInventory inventory, (Effort Effort, TimeSpan Time)? computing)
    {
        var manifest = run.Manifest.Complete && computing is null ? run.Manifest : inventory.Complete(run.Manifest);
        if (computing is var (effort, time))
        {
            manifest = manifest.With(new StageTime("points", time.TotalSeconds)) with
            {
                Backend = effort.Backend,
                Device = effort.Device,
                Derived = false,
                Drawn = false,
            };
        }

        // Its labels or pictures have been edited.
        if (manifest.Study != shape.Study.ResolvedText)
        {
            manifest = manifest with { Study = shape.Study.ResolvedText, Drawn = false };
        }

        if (shape.Warnings is var warnings && !warnings.SequenceEqual(manifest.Warnings ?? []))
        {
            manifest = manifest with { Warnings = warnings, Drawn = false };
        }

        var intact = manifest.Tables.Where(table => table.Derived).All(run.IsWhole);
        var triesAgain = !options.PointsOnly && DerivedTables.HaveFailed(manifest);
        return intact && !triesAgain ? manifest : manifest with { Derived = false };
    }

    private Stopwatch Begin(RunStage stage)
    {
        timings.Begin(stage == RunStage.Deriving ? Timings.Deriving : Timings.Drawing);
        if (!options.PointsOnly)
        {
            SpentMemory.Release(shape.Study.Plan.Count);
        }

        options.Progress?.Report(new RunProgress(stage, shape.Study.Plan.Count, shape.Study.Plan.Count, null));
        return Stopwatch.StartNew();
    }
}
