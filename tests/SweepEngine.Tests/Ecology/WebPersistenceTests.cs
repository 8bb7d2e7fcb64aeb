using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Ecology;

public class WebPersistenceTests
{
    [Fact]
    public void TheWebsOfAnEnsembleFollowSciPy()
    {
        using var run = TestRun.OfFile(
            Repository.PathOf("configs/examples/web-persistence.toml"),
            "Z=10", "time.end=20", "solver.rtol=1e-10", "solver.atol=1e-30", "solver.extinct_below=1e-30");

        var webs = run.Rows();

        Assert.All(ReferenceTable.Read("web_persistence"), expected => Assert.Equal(
            1, webs[(int)expected["row"] - 1][$"B_{expected["species"]}_final"] / expected["final"], 1e-7));
    }
}
