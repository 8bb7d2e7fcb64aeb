using System.IO.Hashing;
using System.Text;
using ILGPU;
using ILGPU.Algorithms;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Keeps the text of compiled kernels on disk. An entry is named for all that its text depends on, so none is ever
/// stale. It arrives by a rename and carries a checksum, so many processes may share the folder without locks. Any
/// trouble with the folder only means that the kernel is compiled again.
/// </summary>
/// <param name="folder">Null for no cache.</param>
/// <param name="mostBytes">Beyond this, the entries that have gone unused for longest are deleted.</param>
internal sealed class KernelCache(string? folder, long mostBytes = KernelCache.UsualBytes)
{
    public const string FolderVariable = "SWEEP_CACHE";

    private const long UsualBytes = 256 << 20;
    private const string Extension = ".sweep-kernel";
    private const int ChecksumBytes = 16;

    /// <summary>
    /// The compiler makes these identifiers from each assembly's contents, so any change gives others.
    /// </summary>
    private static readonly string Builds = string.Join(
        ' ',
        new[] { typeof(KernelCache), typeof(Sym), typeof(Context), typeof(GroupExtensions) }
            .Select(type => type.Module.ModuleVersionId));

    private readonly Lock trimming = new();

    /// <summary>The bytes that may be added before the folder is measured again.</summary>
    private long room;

    /// <summary>
    /// The folder that <see cref="FolderVariable"/> names, or else the system's usual one for caches.
    /// </summary>
    public static string? UsualFolder => Environment.GetEnvironmentVariable(FolderVariable) switch
    {
        "" => null,
        null => SystemFolder() is { } caches && Path.IsPathRooted(caches) ? Path.Combine(caches, "sweep") : null,
        var named => named,
    };

    /// <summary>The text that is kept for a kernel, or else the one that is compiled now and then kept.</summary>
    public string GetOrAdd(KernelLanguage language, UInt128 fingerprint, Func<string> compile)
    {
        if (folder is null)
        {
            return compile();
        }

        var key = KeyOf(language, fingerprint);
        var path = PathOf(key);
        string? text = null;
        Attempt(() => text = Read(path, key));
        if (text is not null)
        {
            Attempt(() => File.SetLastWriteTimeUtc(path, DateTime.UtcNow));
            return text;
        }

        text = compile();
        Attempt(() => Write(path, key, Encoding.UTF8.GetBytes(text)));
        return text;
    }

    public bool Has(KernelLanguage language, UInt128 fingerprint) =>
        folder is not null && File.Exists(PathOf(KeyOf(language, fingerprint)));

    private static byte[] KeyOf(KernelLanguage language, UInt128 fingerprint) =>
        XxHash128.Hash(Encoding.UTF8.GetBytes($"{Builds} {language.Description} {fingerprint}"));

    private string PathOf(byte[] key) => Path.Combine(folder!, Convert.ToHexStringLower(key) + Extension);

    private static string? SystemFolder()
    {
        if (OperatingSystem.IsWindows())
        {
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        }

        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } named
            ? named
            : Path.Combine(home, OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache");
    }

    private static void Attempt(Action useDisk)
    {
        try
        {
            useDisk();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The folder is read-only or full, or another process has just replaced or deleted the file.
        }
    }

    /// <summary>It covers the key too, so that an entry under another's name counts as damaged.</summary>
    private static byte[] Checksum(byte[] key, ReadOnlySpan<byte> text)
    {
        var hash = new XxHash128();
        hash.Append(key);
        hash.Append(text);
        return hash.GetCurrentHash();
    }

    private string? Read(string path, byte[] key)
    {
        if (new FileInfo(path) is not { Exists: true, Length: >= ChecksumBytes } file || file.Length > mostBytes)
        {
            return null;
        }

        var entry = File.ReadAllBytes(path).AsSpan();
        return entry.Length >= ChecksumBytes && entry.StartsWith(Checksum(key, entry[ChecksumBytes..]))
            ? Encoding.UTF8.GetString(entry[ChecksumBytes..])
            : null;
    }

    private void Write(string path, byte[] key, byte[] text)
    {
        var length = ChecksumBytes + text.Length;
        if (length > mostBytes / 4)
        {
            return;
        }

        Directory.CreateDirectory(folder!);
        MakeRoom(length);

        // It has the entries' extension, so one that a killed process leaves behind is deleted in its turn.
        var draft = Path.ChangeExtension(path, $".{Guid.NewGuid():N}{Extension}");
        try
        {
            File.WriteAllBytes(draft, [.. Checksum(key, text), .. text]);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Listing the folder is slow on a cluster, so room is made for many entries at once.</summary>
    private void MakeRoom(int length)
    {
        lock (trimming)
        {
            if (length > room)
            {
                room = Math.Max(length, mostBytes / 8);
                Trim(mostBytes - room);
            }

            room -= length;
        }
    }

    /// <summary>Files with other extensions are not ours, and are left alone.</summary>
    private void Trim(long allowedBytes)
    {
        var kept = 0L;
        var entries = new DirectoryInfo(folder!).GetFiles($"*{Extension}");
        foreach (var entry in entries.OrderByDescending(entry => entry.LastWriteTimeUtc))
        {
            Attempt(() =>
            {
                kept += entry.Length;
                if (kept > allowedBytes)
                {
                    entry.Delete();
                }
            });
        }
    }
}
