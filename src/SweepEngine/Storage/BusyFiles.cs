namespace SweepEngine.Storage;

/// <summary>
/// Replacing and deleting files. Windows refuses both while another program has the file open, as virus scanners,
/// indexers and sync clients do for a moment with every new file, so these wait for it.
/// </summary>
internal static class BusyFiles
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private const int LongestPauseMilliseconds = 100;

    public static void Replace(string source, string target) =>
        Retry(target, () => File.Move(source, target, overwrite: true), SystemError.MayBeInUse, Patience);

    public static void Delete(string path) => Retry(path, () => File.Delete(path), SystemError.MayBeInUse, Patience);

    /// <summary>
    /// Deletes a folder in which another process may be making files, or which it may be deleting too.
    /// </summary>
    public static void DeleteFolder(string path)
    {
        void DeleteIfThere()
        {
            if (Directory.Exists(path))
            {
                Directory.Delete(path, recursive: true);
            }
        }

        Retry(path, DeleteIfThere, error => error is IOException || SystemError.MayBeInUse(error), Patience);
    }

    /// <summary>
    /// Tries a change again, with exponential back-off, for as long as its error is one that may pass.
    /// </summary>
    public static void Retry(string path, Action change, Func<Exception, bool> mayPass, TimeSpan patience)
    {
        var deadline = Environment.TickCount64 + patience.TotalMilliseconds;
        for (var pause = 1; ; pause = Math.Min(2 * pause, LongestPauseMilliseconds))
        {
            try
            {
                change();
                return;
            }
            catch (Exception error) when (mayPass(error))
            {
                if (Environment.TickCount64 >= deadline)
                {
                    throw new IOException(
                        $"{path} is open in another program, or is read-only. "
                        + $"Close it, and run the same command again. {error.Message}",
                        error);
                }

                Thread.Sleep(pause);
            }
        }
    }
}
