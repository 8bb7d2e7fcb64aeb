using SweepEngine.Input.Data;

namespace SweepEngine.Storage;

/// <summary>
/// Where things are in a results folder, and the one way in which files get there: whole, or not at all.
/// </summary>
internal sealed class RunFolder(string path)
{
    public const string CheckpointExtension = ".saved";
    public const string FindingsExtension = ".notes";

    private const string StagingExtension = ".run";

    /// <summary>
    /// The folder in which this process's files are written, and from which they are renamed into place.
    /// </summary>
    private string? staging;

    public string Root => path;

    public string Manifest => Path.Combine(path, "run.json");

    /// <summary>
    /// Locks, saved progress and files being written. It is outside the tables, so readers never see it.
    /// </summary>
    public string Work => Path.Combine(path, ".sweep");

    /// <summary>Writes under a temporary name, waits for the disk, and renames.</summary>
    public static void WriteWhole(
        string target, string temporary, Action<Stream> write, FileShare share = FileShare.Read)
    {
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, share))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            BusyFiles.Replace(temporary, target);
        }
        catch when (File.Exists(temporary))
        {
            BusyFiles.Delete(temporary);
            throw;
        }
    }

    /// <summary>
    /// Makes this the only run that can put files here, without relying on locks. A process makes a staging folder of
    /// its own, deletes those of other runs, and then looks at run.json again. Of two that start together, at least one
    /// sees the other's staging folder and deletes it, and nothing can be renamed out of a folder that is gone.
    /// </summary>
    /// <param name="run">The run to work on.</param>
    /// <param name="found">What run.json held when the caller decided so.</param>
    /// <returns>False if it now holds another run, so that the caller must decide again.</returns>
    public bool TryEnter(RunManifest run, RunManifest? found)
    {
        bool IsUnchanged() => (File.Exists(Manifest) ? ManifestJson.Read(Manifest).Id : null) == found?.Id;
        if (!IsUnchanged())
        {
            return false;
        }

        var name = $"{run.Id}-{Guid.NewGuid():N}{StagingExtension}";
        staging = Directory.CreateDirectory(Path.Combine(Work, name)).FullName;
        DeleteStagingFolders(other => !other.StartsWith(run.Id, StringComparison.Ordinal));
        if (IsUnchanged())
        {
            return true;
        }

        Leave();
        return false;
    }

    public void Leave()
    {
        if (staging is not null)
        {
            BusyFiles.DeleteFolder(staging);
        }
    }

    public string Part(StoredTable table, int part) => Path.Combine(path, table.Name, table.PartName(part));

    /// <summary>A name in <see cref="Work"/> that no other thread, process or machine will choose.</summary>
    public string Temporary() => Path.Combine(Directory.CreateDirectory(Work).FullName, $"{Guid.NewGuid():N}.tmp");

    /// <exception cref="IOException">Among other causes, another run has taken the folder.</exception>
    public void Write(string target, Action<Stream> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        UnlessTakenOver(() => WriteWhole(target, StagingPath(), write));
    }

    /// <summary>Writes a file that <see cref="Publish"/> can later put in place, and returns its path.</summary>
    public string Stage(Action<Stream> write)
    {
        var staged = StagingPath();
        UnlessTakenOver(() => WriteWhole(staged, StagingPath(), write));
        return staged;
    }

    public void Publish(string staged, string target) => UnlessTakenOver(() => BusyFiles.Replace(staged, target));

    public void Write(RunManifest manifest) => Write(Manifest, stream => ManifestJson.Write(stream, manifest));

    /// <summary>Writes those that the folder has no sound copy of, so that it opens without their files.</summary>
    public void Keep(IEnumerable<LongInput> inputs)
    {
        foreach (var input in inputs.Where(input => !input.IsIn(path)))
        {
            Write(input.PathIn(path), input.Write);
        }
    }

    public bool HasParts(string table) => Parts(Path.Combine(path, table)).Any();

    public IEnumerable<string> PartsIn(string table) => Parts(Path.Combine(path, table))
        .Where(file => file.Name.StartsWith("part-", StringComparison.Ordinal))
        .Select(file => file.FullName);

    public long BytesOfParts() =>
        File.Exists(Manifest) ? Directory.GetDirectories(path).SelectMany(Parts).Sum(file => file.Length) : 0;

    /// <summary>Deletes what a run wrote, and nothing else. Its run.json stays, for the caller to replace.</summary>
    public void Clear(RunManifest run)
    {
        foreach (var name in run.Files)
        {
            BusyFiles.Delete(Path.Combine(path, name));
        }

        PartCheck.Strays(this, run).ToList().ForEach(BusyFiles.Delete);
        run.Tables.ToList().ForEach(Delete);
        DeleteInputs(run);
        DeleteLeftovers();
    }

    /// <summary>
    /// After a run is whole, deletes what killed processes left behind, unless another process is at work.
    /// </summary>
    public void Tidy()
    {
        using var alone = FolderLock.Try(this, FolderLock.Use, alone: true);
        if (alone is not null)
        {
            DeleteLeftovers();

            // If the lock is granted a second time, locks do not work here, and a staging folder may still be in use.
            using var again = FolderLock.Try(this, FolderLock.Use, alone: true);
            DeleteStagingFolders(_ => again is null);
        }
    }

    /// <summary>Deletes a table's parts, and its folder unless the user keeps something else there.</summary>
    public void Delete(StoredTable table)
    {
        var folder = Path.Combine(path, table.Name);
        if (!Directory.Exists(folder))
        {
            return;
        }

        for (var part = 0; part < table.Parts; part++)
        {
            BusyFiles.Delete(Part(table, part));
        }

        if (!Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    private static IEnumerable<FileInfo> Parts(string folder) =>
        Directory.Exists(folder) ? new DirectoryInfo(folder).EnumerateFiles("*.parquet") : [];

    private void DeleteInputs(RunManifest run)
    {
        var folder = Path.Combine(path, LongInput.Folder);
        foreach (var file in Directory.Exists(folder) ? Directory.GetFiles(folder, "*" + LongInput.Extension) : [])
        {
            if (run.Study.Contains($"\"{Path.GetFileName(file)[..^LongInput.Extension.Length]}\""))
            {
                BusyFiles.Delete(file);
            }
        }
    }

    private void DeleteStagingFolders(Func<string, bool> chosen)
    {
        foreach (var other in Directory.GetDirectories(Work, "*" + StagingExtension))
        {
            if (chosen(Path.GetFileName(other)))
            {
                BusyFiles.DeleteFolder(other);
            }
        }
    }

    private void DeleteLeftovers()
    {
        foreach (var entry in new DirectoryInfo(Work).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo { Extension: ".tmp" })
            {
                BusyFiles.DeleteFolder(entry.FullName);
            }
            else if (entry.Extension is ".tmp" or CheckpointExtension or FindingsExtension)
            {
                BusyFiles.Delete(entry.FullName);
            }
        }
    }

    private string StagingPath() =>
        staging is null ? Temporary() : Path.Combine(staging, $"{Guid.NewGuid():N}.tmp");

    private void UnlessTakenOver(Action write)
    {
        try
        {
            write();
        }
        catch (IOException error)
            when (staging is not null && (error is FileNotFoundException || !Directory.Exists(staging)))
        {
            throw new IOException(
                $"Another sweep has taken over {path}, so this one has stopped and adds nothing more to it. " +
                "Give each study its own folder with --out.",
                error);
        }
    }
}
