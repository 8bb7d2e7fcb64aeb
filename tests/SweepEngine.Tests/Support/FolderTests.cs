using System.Text.RegularExpressions;

namespace SweepEngine.Tests.Support;

/// <summary>Folders use each other one way only. Unused usings fail the build, so the usings tell who uses whom.</summary>
public sealed partial class FolderTests
{
    [Theory]
    [InlineData("kernels")]
    [InlineData("src/SweepEngine")]
    public void NoTwoFoldersUseEachOtherEvenThroughOthers(string project)
    {
        var uses = Uses(project).Where(use => !use.User.StartsWith(use.Used + "/", StringComparison.Ordinal)
            && !use.Used.StartsWith(use.User + "/", StringComparison.Ordinal)).Select(Siblings).ToHashSet();
        Assert.NotEmpty(uses);

        // Whatever is left once the ends of all chains are cut off lies on a circle.
        while (uses.RemoveWhere(use => !uses.Any(next => next.User == use.Used) || !uses.Any(last => last.Used == use.User)) > 0)
        {
        }

        Assert.True(uses.Count == 0, string.Join('\n', uses.Select(use => $"{use.User} uses {use.Used}")));
    }

    [Fact]
    public void AFolderOfTheEngineUsesOnlyThoseBeforeIt()
    {
        string[] order =
        [
            "Input", "Equations", "Planning", "Studies", "Dynamics", "Analyses", "Storage", "Continuation", "Contours",
            "Summaries", "Runs",
        ];
        int Rank(string folder) => Array.IndexOf(order, folder.Split('/')[0]);
        var uses = Uses("src/SweepEngine");

        Assert.DoesNotContain(uses, use => Rank(use.User) < 0 || Rank(use.Used) < 0);
        Assert.DoesNotContain(uses, use => Rank(use.Used) > Rank(use.User));
    }

    /// <summary>The two folders where the paths part, so that a folder answers for those inside it.</summary>
    private static (string User, string Used) Siblings((string User, string Used) use)
    {
        string[] user = use.User.Split('/'), used = use.Used.Split('/');
        var depth = user.Zip(used).TakeWhile(pair => pair.First == pair.Second).Count() + 1;
        return (string.Join('/', user[..depth]), string.Join('/', used[..depth]));
    }

    private static List<(string User, string Used)> Uses(string project)
    {
        var root = Path.Combine(Repository.Root, project);
        var files = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => (Folder: Path.GetRelativePath(root, Path.GetDirectoryName(path)!).Replace('\\', '/'), Path: path))
            .Where(file => file.Folder.Split('/')[0] is not ("." or "bin" or "obj"))
            .Select(file => (file.Folder, Text: File.ReadAllText(file.Path)))
            .ToList();
        var homes = files.GroupBy(file => Namespace().Match(file.Text).Groups[1].Value, file => file.Folder)
            .ToDictionary(folders => folders.Key, folders => folders.MinBy(folder => folder.Length)!);

        // A static using names a type after its namespace.
        string? Home(Match use) => homes.GetValueOrDefault(use.Groups[1].Value + use.Groups[2].Value)
            ?? (use.Value.Contains("static", StringComparison.Ordinal) ? homes.GetValueOrDefault(use.Groups[1].Value) : null);
        return [.. files.SelectMany(file => Using().Matches(file.Text).Select(Home).OfType<string>()
            .Where(used => used != file.Folder).Select(used => (file.Folder, used))).Distinct()];
    }

    [GeneratedRegex(@"(?m)^namespace ([\w.]+);")]
    private static partial Regex Namespace();

    [GeneratedRegex(@"(?m)^using (?:static )?([\w.]+)(\.\w+);")]
    private static partial Regex Using();
}
