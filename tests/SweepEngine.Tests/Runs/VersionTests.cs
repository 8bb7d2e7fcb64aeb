using System.Text;
using SweepEngine.Storage;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class VersionTests
{
    [Theory]
    [InlineData("src/r/DESCRIPTION", "Version: VERSION")]
    [InlineData("src/python/pyproject.toml", "version = \"VERSION\"")]
    public void ThePackagesHaveTheEnginesVersion(string file, string line) =>
        Assert.Contains(line.Replace("VERSION", RunManifest.CurrentEngine), File.ReadLines(Repository.PathOf(file)));

    [Fact]
    public void TheCommitIsPrintedAndIsInTheManifestButNotInTheParts()
    {
        using var scratch = new ScratchFolder();
        File.WriteAllText(scratch["line.toml"], "analysis = 'evaluate'\nequations = 'y = n'\nparameters.n = [1, 2]");
        ChildProcess.Sweep("run", scratch["line.toml"], "--out", scratch["out"], "--points-only").Expect();
        var run = StoredRun.Open(scratch["out"]).Manifest;

        Assert.Matches(@"^([0-9a-f]{10,}(\.modified)?|not-from-git)$", run.Commit);
        Assert.Equal($"{run.Engine}+{run.Commit}", ChildProcess.Sweep("--version").Expect().Out.Trim());
        Assert.DoesNotContain(run.Commit, File.ReadAllText(scratch["out/points/part-00000.parquet"], Encoding.Latin1));
    }
}
