namespace SweepEngine.Storage;

/// <summary>
/// Locks between processes, which the system releases when one dies. Some network file systems grant every lock
/// to everyone. <see cref="RunFolder.TryEnter"/> keeps the results sound even there.
/// </summary>
internal static class FolderLock
{
    /// <summary>Shared by every process at work in the folder; held alone by one that clears it.</summary>
    public const string Use = "use";

    /// <summary>Held alone while run.json is compared and created.</summary>
    public const string Start = "start";

    /// <summary>Held alone while run.json, derived tables or pictures are brought up to date.</summary>
    public const string Finish = "finish";

    private const int PollMilliseconds = 20;

    public static IDisposable Wait(RunFolder files, string name, bool alone, CancellationToken cancellation)
    {
        while (true)
        {
            if (Try(files, name, alone) is { } held)
            {
                return held;
            }

            cancellation.WaitHandle.WaitOne(PollMilliseconds);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Null while another process is in the way.</summary>
    public static IDisposable? Try(RunFolder files, string name, bool alone)
    {
        Directory.CreateDirectory(files.Work);
        var path = Path.Combine(files.Work, name + ".lock");
        try
        {
            return alone
                ? File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
                : File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.Read);
        }
        catch (IOException error) when (SystemError.IsLocked(error))
        {
            return null;
        }
    }
}
