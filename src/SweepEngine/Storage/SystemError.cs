namespace SweepEngine.Storage;

/// <summary>
/// Tells apart the failures that .NET reports as a plain <see cref="IOException"/> with the system's own code.
/// </summary>
internal static class SystemError
{
    /// <summary>ERROR_SHARING_VIOLATION, or EWOULDBLOCK.</summary>
    public static bool IsLocked(IOException error) =>
        Code(error) == (OperatingSystem.IsWindows() ? 32 : OperatingSystem.IsLinux() ? 11 : 35);

    /// <summary>ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION or ERROR_USER_MAPPED_FILE.</summary>
    public static bool MayBeInUse(Exception error) => OperatingSystem.IsWindows()
        && (error is UnauthorizedAccessException || (error is IOException other && Code(other) is 32 or 33 or 1224));

    /// <summary>ERROR_HANDLE_DISK_FULL or ERROR_DISK_FULL; ENOSPC or EDQUOT.</summary>
    public static bool IsFull(IOException error) => OperatingSystem.IsWindows()
        ? Code(error) is 39 or 112
        : Code(error) == 28 || Code(error) == (OperatingSystem.IsLinux() ? 122 : 69);

    private static int Code(IOException error) => OperatingSystem.IsWindows() ? error.HResult & 0xFFFF : error.HResult;
}
