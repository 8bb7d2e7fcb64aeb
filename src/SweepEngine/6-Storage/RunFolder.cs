namespace SweepEngine.Storage;

/// <summary>Where things are in a results folder, and the one way in which files get there: whole, or not at all.</summary>
internal sealed class RunFolder(string path)
{
    public const string CheckpointExtension = ".saved";

    public string Root => path;

    public string Manifest => Path.Combine(path, "run.json");

    /// <summary>Locks, saved progress and files being written. It is outside the tables, so readers never see it.</summary>
    public string Work => Path.Combine(path, ".sweep");

    /// <summary>Writes under a temporary name, waits for the disk, and renames.</summary>
    public static void WriteWhole(string target, string temporary, Action<Stream> write)
    {
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Read))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        catch when (File.Exists(temporary))
        {
            File.Delete(temporary);
            throw;
        }
    }

    public string Part(StoredTable table, int part) => Path.Combine(path, table.Name, table.PartName(part));

    /// <summary>A name in <see cref="Work"/> that no other thread, process or machine will choose.</summary>
    public string Temporary()
    {
        Directory.CreateDirectory(Work);
        return Path.Combine(Work, $"{Guid.NewGuid():N}.tmp");
    }

    public void Write(string target, Action<Stream> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        WriteWhole(target, Temporary(), write);
    }

    public void Write(RunManifest manifest) => Write(Manifest, stream => ManifestJson.Write(stream, manifest));

    public bool HasParts(string table) => Parts(Path.Combine(path, table)).Any();

    public bool IsWhole(StoredTable table) =>
        Enumerable.Range(0, table.Parts).All(part => PartStamp.Read(Part(table, part)) is not null);

    public long BytesOfParts() =>
        File.Exists(Manifest) ? Directory.GetDirectories(path).SelectMany(Parts).Sum(file => file.Length) : 0;

    /// <summary>Deletes what a run wrote, and nothing else. Its run.json stays, for the caller to replace.</summary>
    public void Clear(RunManifest run)
    {
        foreach (var name in run.Files)
        {
            File.Delete(Path.Combine(path, name));
        }

        run.Tables.ToList().ForEach(Delete);
        DeleteLeftovers();
    }

    /// <summary>After a run is whole, deletes what killed processes left behind, unless another process is at work.</summary>
    public void Tidy()
    {
        using var alone = FolderLock.Try(this, FolderLock.Use, alone: true);
        if (alone is not null)
        {
            DeleteLeftovers();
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
            File.Delete(Part(table, part));
        }

        if (!Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    private static IEnumerable<FileInfo> Parts(string folder) =>
        Directory.Exists(folder) ? new DirectoryInfo(folder).EnumerateFiles("*.parquet") : [];

    private void DeleteLeftovers()
    {
        foreach (var entry in new DirectoryInfo(Work).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo { Extension: ".tmp" } staging)
            {
                staging.Delete(recursive: true);
            }
            else if (entry.Extension is ".tmp" or CheckpointExtension)
            {
                entry.Delete();
            }
        }
    }
}
