namespace SweepEngine.Tests.Support;

/// <summary>
/// Skips tests that need more than the SDK. CI provides everything, so there they fail instead.
/// </summary>
internal static class Requires
{
    public static void That(bool available, string what)
    {
        Assert.True(available || Environment.GetEnvironmentVariable("CI") != "true", $"CI must provide {what}.");
        Assert.SkipUnless(available, $"Needs {what}.");
    }

    /// <summary>The full path of a program on the PATH or among the system's.</summary>
    public static string Program(string name)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Append("/usr/sbin");
        var path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        That(path is not null, name);
        return path!;
    }
}
