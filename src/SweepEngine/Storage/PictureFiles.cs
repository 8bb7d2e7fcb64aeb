namespace SweepEngine.Storage;

/// <summary>
/// Keeps track of a run's pictures and report, so that only files which sweep wrote are ever replaced.
/// </summary>
internal static class PictureFiles
{
    public static bool AreCurrent(StoredRun run) =>
        run.Manifest.Drawn && run.Manifest.Files.All(name => File.Exists(Path.Combine(run.Folder, name)));

    /// <summary>
    /// Has <paramref name="draw"/> fill an empty folder, and then swaps its files for the earlier ones.
    /// </summary>
    public static void Replace(StoredRun run, Action<string> draw, Action<string> warn)
    {
        var staging = Directory.CreateDirectory(run.Files.Temporary());
        try
        {
            draw(staging.FullName);
            var earlier = run.Manifest.Files;
            var drawn = staging.GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal).ToList();
            var foreign = drawn.Except(earlier).Where(name => Path.Exists(Path.Combine(run.Folder, name))).ToList();
            foreach (var name in foreign)
            {
                warn($"{Path.Combine(run.Folder, name)} is not sweep's, so it was kept. "
                    + "Move it away to get that picture.");
                drawn.Remove(name);
            }

            // Old and new are both on record while they change places, in case the process dies meanwhile.
            run.Save(run.Manifest with { Files = [.. earlier.Union(drawn)], Drawn = false });
            foreach (var name in earlier.Except(drawn))
            {
                BusyFiles.Delete(Path.Combine(run.Folder, name));
            }

            foreach (var name in drawn)
            {
                using var source = File.OpenRead(Path.Combine(staging.FullName, name));
                run.Files.Write(Path.Combine(run.Folder, name), source.CopyTo);
            }

            run.Save(run.Manifest with { Files = drawn, Drawn = foreign.Count == 0 });
        }
        finally
        {
            BusyFiles.DeleteFolder(staging.FullName);
        }
    }
}
