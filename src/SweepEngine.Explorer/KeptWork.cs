using System.Security.Cryptography;
using System.Text;

namespace SweepEngine.Explorer;

/// <summary>
/// Keeps texts about one study in a folder of the user's. A browser's own storage belongs to one port, so it would be
/// lost when the explorer is started again.
/// </summary>
/// <param name="folder">Made when first needed.</param>
/// <param name="study">A study file, or a built-in model.</param>
internal sealed class KeptWork(string folder, string study)
{
    private readonly Lock gate = new();

    private readonly string stem = Convert.ToHexStringLower(
        SHA256.HashData(Encoding.UTF8.GetBytes(File.Exists(study) ? Path.GetFullPath(study) : study)), 0, 16);

    public static string UsualFolder => Path.Combine(DataFolder, "SweepEngine", "explorer");

    /// <summary>The variable counts on every system, so that a script can leave the user's work alone.</summary>
    private static string DataFolder =>
        Environment.GetEnvironmentVariable("XDG_DATA_HOME") is { } named && Path.IsPathFullyQualified(named)
            ? named
            : Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify);

    /// <summary>Null if none is kept, or if it cannot be read.</summary>
    public string? Read(string kind)
    {
        try
        {
            return File.ReadAllText(PathOf(kind));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Replaces the text whole, so that a crash leaves the last one.</summary>
    public void Write(string kind, string text)
    {
        using var alone = gate.EnterScope();
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(folder);
        }
        else
        {
            const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
            Directory.CreateDirectory(folder, Private);
        }

        var draft = $"{PathOf(kind)}.{Environment.ProcessId}";
        try
        {
            File.WriteAllText(draft, text);
            File.Move(draft, PathOf(kind), overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private string PathOf(string kind) => Path.Combine(folder, $"{stem}.{kind}.json");
}
