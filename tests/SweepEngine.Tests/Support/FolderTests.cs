using System.Text.RegularExpressions;

namespace SweepEngine.Tests.Support;

/// <summary>
/// Each folder is a namespace, and folders use each other one way only. Unused usings fail the build, so the usings
/// tell who uses whom.
/// </summary>
public sealed partial class FolderTests
{
    [Theory]
    [InlineData("kernels", "SweepEngine.Kernels")]
    [InlineData("src/SweepEngine", "SweepEngine")]
    [InlineData("src/SweepEngine.Symbolic", "SweepEngine.Symbolic")]
    [InlineData("src/SweepEngine.Plots", "SweepEngine.Plots")]
    [InlineData("src/SweepEngine.Explorer", "SweepEngine.Explorer")]
    [InlineData("src/SweepEngine.Cli", "SweepEngine.Cli")]
    [InlineData("tests/SweepEngine.Tests", "SweepEngine.Tests")]
    public void AFilesNamespaceIsItsFolders(string project, string rootNamespace)
    {
        string Expected(SourceFile file) =>
            file.Folder == "." ? rootNamespace : $"{rootNamespace}.{file.Folder.Replace('/', '.')}";

        // The namespace of a type in the library's API stays for good, wherever its file moves.
        var api = Path.Combine(Repository.PathOf(project), "PublicAPI.Shipped.txt");
        var shipped = File.Exists(api) ? File.ReadAllLines(api) : [];
        bool IsPublic(SourceFile file) => shipped.Contains($"{file.Namespace}.{file.Name}");

        // The program's entry point and files of assembly attributes have no namespace.
        var files = Files(project).FindAll(file => file.Namespace != "" && !IsPublic(file));
        var strays = files.Where(file => file.Namespace != Expected(file))
            .Select(file => $"{file.Folder}/{file.Name}.cs is in {file.Namespace}, not {Expected(file)}")
            .ToList();

        Assert.NotEmpty(files);
        Assert.True(strays.Count == 0, string.Join('\n', strays));
    }

    [Theory]
    [InlineData("kernels")]
    [InlineData("src/SweepEngine")]
    public void NoTwoFoldersUseEachOtherEvenThroughOthers(string project)
    {
        var uses = Uses(project).Where(use => !AreNested(use.User, use.Used)).Select(Siblings).ToHashSet();
        Assert.NotEmpty(uses);

        bool EndsAChain((string User, string Used) use) =>
            !uses.Any(next => next.User == use.Used) || !uses.Any(last => last.Used == use.User);
        while (uses.RemoveWhere(EndsAChain) > 0)
        {
            // Whatever is left once the ends of all chains are cut off lies on a circle.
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

    private static bool AreNested(string first, string second) =>
        first.StartsWith(second + "/", StringComparison.Ordinal)
        || second.StartsWith(first + "/", StringComparison.Ordinal);

    /// <summary>The two folders where the paths part, so that a folder answers for those inside it.</summary>
    private static (string User, string Used) Siblings((string User, string Used) use)
    {
        var user = use.User.Split('/');
        var used = use.Used.Split('/');
        var depth = user.Zip(used).TakeWhile(pair => pair.First == pair.Second).Count() + 1;
        return (string.Join('/', user[..depth]), string.Join('/', used[..depth]));
    }

    private static List<(string User, string Used)> Uses(string project)
    {
        var files = Files(project).FindAll(file => file.Folder != ".");
        var homes = files.GroupBy(file => file.Namespace, file => file.Folder)
            .ToDictionary(folders => folders.Key, folders => folders.MinBy(folder => folder.Length)!);

        // A static using names a type after its namespace.
        string? Home(Match use) => homes.GetValueOrDefault(
            use.Groups["static"].Success ? use.Groups["start"].Value : use.Groups["name"].Value);

        var uses =
            from file in files
            from used in Using().Matches(file.Text).Select(Home).OfType<string>()
            where used != file.Folder
            select (file.Folder, used);
        return [.. uses.Distinct()];
    }

    private static List<SourceFile> Files(string project)
    {
        var root = Repository.PathOf(project);
        var files =
            from path in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(root, Path.GetDirectoryName(path)!).Replace('\\', '/')
            where folder.Split('/')[0] is not ("bin" or "obj")
            select new SourceFile(folder, Path.GetFileNameWithoutExtension(path), File.ReadAllText(path));
        return [.. files];
    }

    [GeneratedRegex(@"(?m)^namespace ([\w.]+);")]
    private static partial Regex Declaration();

    [GeneratedRegex(@"(?m)^using (?<static>static )?(?<name>(?<start>[\w.]+)\.\w+);")]
    private static partial Regex Using();

    private sealed record SourceFile(string Folder, string Name, string Text)
    {
        public string Namespace { get; } = Declaration().Match(Text).Groups[1].Value;
    }
}
