using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Ecology;

public class TextColumnContourTests
{
    [Fact]
    public void TextInATableOfPointsDoesNotShiftAContourToAnotherColumn()
    {
        using var scratch = new ScratchFolder();
        scratch.Write("sites.csv", "site,a\nnorth,2\n");
        var study = scratch.Write("study.toml", """
            analysis = "evaluate"
            points = "sites.csv"
            equations = "f = a*x\ng = 10*x"
            parameters.x = { from = 0, to = 1, count = 2000 }
            contours.f_value = [0.5]
            """);
        Outcome.OfSweep("run", study, "--out", scratch["out"], "--backend", "cpu").Expect();
        var crossings = RunResults.Open(scratch["out"]).Read("contours").Single().Numbers("x").ToArray();
        Assert.Equal(0.25, Assert.Single(crossings), 1e-8);
    }
}
