using System.Text.RegularExpressions;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Storage;

/// <summary>
/// Keeps track of a run's pictures and report, so that only files which sweep wrote are ever replaced.
/// </summary>
internal static class PictureFiles
{
    public const string Report = "report.html";

    /// <summary>A note that has these words is about a picture, and holds only until they are drawn again.</summary>
    public const string NotDrawn = "could not be drawn";

    /// <summary>A run's pictures are put in place within this time of its report.</summary>
    private static readonly TimeSpan Together = TimeSpan.FromMinutes(1);

    /// <summary>One that failed is tried again, since the cause may have been that machine's.</summary>
    public static bool AreCurrent(StoredRun run) => run.Manifest.Drawn
        && !HaveFailed(run)
        && run.Manifest.Files.All(name => IsWhole(Path.Combine(run.Folder, name)));

    public static bool HaveFailed(StoredRun run) => run.Manifest.Notes.Any(note => note.Contains(NotDrawn));

    /// <summary>For a folder that has lost run.json: its report, and the pictures that were drawn with it.</summary>
    public static string[] NamedInReport(RunFolder files)
    {
        var report = new FileInfo(Path.Combine(files.Root, Report));
        var page = report.Exists ? File.ReadAllText(report.FullName) : "";
        if (!page.Contains(" · SweepEngine</title>", StringComparison.Ordinal))
        {
            return [];
        }

        var stems = Regex.Matches(page, "<figcaption><a href=\"([^\"]+)\"")
            .Select(link => Path.GetFileNameWithoutExtension(Uri.UnescapeDataString(link.Groups[1].Value)));
        bool IsDrawnWithIt(string name) => new FileInfo(Path.Combine(files.Root, name)) is { Exists: true } file
            && (file.LastWriteTimeUtc - report.LastWriteTimeUtc).Duration() < Together;
        var names = stems.SelectMany(stem => PictureStyleReader.Formats.Select(format => $"{stem}.{format}"));
        return [.. names.Where(IsDrawnWithIt), Report];
    }

    /// <summary>
    /// Has <paramref name="draw"/> fill an empty folder, and then swaps its files for the earlier ones. If a
    /// picture has failed, those that have no successor stay until all are drawn.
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

            bool Stays(string name) => HaveFailed(run) && File.Exists(Path.Combine(run.Folder, name));
            var kept = earlier.Except(drawn).Where(Stays).ToList();
            if (kept.Count > 0)
            {
                warn($"These are kept from an earlier drawing, and may be out of date: {string.Join(", ", kept)}.");
            }

            // Old and new are both on record while they change places, in case the process dies meanwhile.
            run.Save(run.Manifest with { Files = [.. earlier.Union(drawn)], Drawn = false });
            foreach (var name in earlier.Except(drawn).Except(kept))
            {
                BusyFiles.Delete(Path.Combine(run.Folder, name));
            }

            foreach (var name in drawn)
            {
                using var source = File.OpenRead(Path.Combine(staging.FullName, name));
                run.Files.Write(Path.Combine(run.Folder, name), source.CopyTo);
            }

            run.Save(run.Manifest with { Files = [.. drawn, .. kept], Drawn = foreign.Count == 0 });
        }
        finally
        {
            BusyFiles.DeleteFolder(staging.FullName);
        }
    }

    /// <summary>Whether a file is there with its format's closing mark, which one that is cut short lacks.</summary>
    private static bool IsWhole(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Span<byte> tail = stackalloc byte[16];
        file.Position = Math.Max(0, file.Length - tail.Length);
        tail = tail[..file.ReadAtLeast(tail, tail.Length, throwOnEndOfStream: false)];
        var mark = Path.GetExtension(path) switch
        {
            ".html" => "</html>"u8,
            ".svg" => "</svg>"u8,
            ".png" => "IEND"u8,
            _ => "%%EOF"u8,
        };
        return tail.IndexOf(mark) >= 0;
    }
}
