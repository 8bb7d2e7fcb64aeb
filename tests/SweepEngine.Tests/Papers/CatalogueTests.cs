using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Papers;

public class CatalogueTests
{
    [Fact]
    public void EveryStudyLoadsCleanlyAndHasAClaimAndAPlaceInTheDocs()
    {
        var tests = string.Concat(Directory.GetFiles(Repository.PathOf("tests/SweepEngine.Tests/Papers"))
            .Select(File.ReadAllText));
        var page = File.ReadAllText(Repository.PathOf("docs/papers.md"));
        var studies = Directory.GetFiles(Repository.PathOf("configs/papers"), "*.toml", SearchOption.AllDirectories);

        Assert.NotEmpty(studies);
        Assert.All(studies, study =>
        {
            var name = Path.GetFileNameWithoutExtension(study);
            Assert.Empty(StudyLoader.Load(study).Warnings);
            Assert.Contains($"\"{name}\"", tests);
            Assert.Contains($"/{name}.toml", page);
            Assert.Contains($"images/papers/{name}.png", page);
            Assert.True(File.Exists(Repository.PathOf($"docs/images/papers/{name}.png")));
        });
    }

    [Fact]
    public void TheDocsImagesTotalUnderFiveMegabytes() => Assert.InRange(
        new DirectoryInfo(Repository.PathOf("docs/images")).GetFiles("*", SearchOption.AllDirectories)
            .Sum(file => file.Length), 1, 5_000_000);
}
