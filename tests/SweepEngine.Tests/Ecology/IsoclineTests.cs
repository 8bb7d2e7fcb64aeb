using SweepEngine.Analyses;
using SweepEngine.Contours;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

public class IsoclineTests
{
    private const string Square = "x = { from = -2, to = 2, count = 5 }\ny = { from = -2, to = 2, count = 5 }";

    [Theory]
    [InlineData(5)]
    [InlineData(401)]
    public void ACircleIsOneClosedExactCurveOnAnyGrid(int count)
    {
        using var run = Surface("x^2 + y^2", Square, "[1]", $"x=-2:2:{count}", $"y=-2:2:{count}");
        var circle = Assert.Single(run.Curves());
        Assert.All(circle, row => Close(1, double.Hypot(row["x"], row["y"]), 1e-11));
        Assert.Equal(
            ("isocline", "f_value", 1), (circle[0].Text("kind"), circle[0].Text("quantity"), circle[0]["level"]));
        Assert.Equal((circle[0]["x"], circle[0]["y"]), (circle[^1]["x"], circle[^1]["y"]));
        Assert.All(Steps(circle), step => Assert.InRange(step, 1e-15, 0.05));
        Close(2 * Math.PI, Steps(circle).Sum(), 1e-4);
    }

    [Fact]
    public void LogAndFallingAxesWithSlicesAroundAndBetweenThemGiveACurveForEachSlice()
    {
        using var run = Surface("x*y/(a*b*c)", """
            a = [1, 2]
            x = { from = 1e-3, to = 1e3, count = 7, scale = "log" }
            b = [1, 5]
            y = { from = 1e4, to = 1e-4, count = 4, scale = "log" }
            c = 1
            [cases]
            one = { c = 1 }
            half = { c = 0.5 }
            """, "[0.3]");
        var curves = run.Curves();
        var slices = curves.Select(curve => (curve[0]["a"], curve[0]["b"], curve[0].Text("case")));
        Assert.Equal(8, slices.Distinct().Count());
        Assert.Equal(8, curves.Count);
        Assert.All(curves, curve =>
        {
            Assert.All(curve, row =>
                Close(0.3 * row["a"] * row["b"] * (row.Text("case") == "one" ? 1 : 0.5), row["x"] * row["y"]));
            Assert.Equal([1e-3, 1e3], new[] { curve[0]["x"], curve[^1]["x"] }.Order());
        });
    }

    [Fact]
    public void OneRangeGivesPointsEvenTwoBetweenNeighbours()
    {
        using var run = Surface("(x - 0.3)*(x - 0.4)*(x - 1)", "x = { from = 0, to = 2, count = 3 }", "[0]");
        Close([0.3, 0.4, 1], run.Places("x"));
        Assert.Equal(3, run.Curves().Count);
    }

    [Fact]
    public void BranchesThatPassThroughOneCellStayApart()
    {
        using var run = Surface("(x - 0.01)*(y - 0.02)", Square, "[-1e-6, 1e-6]");
        Assert.Equal(4, run.Curves().Count);
        Assert.All(run.Curves(), curve =>
            Assert.Single(curve.Select(row => (row["x"] > 0.01, row["y"] > 0.02)).Distinct()));
    }

    [Theory]
    [InlineData("y + if(x > 0.1, 1, 0)")]
    [InlineData("y + if(x > 0.1, 1, 0) + if(abs(x - 0.1) < 0.3, sqrt(-y^2 - 1), 0)")]
    public void NeitherAJumpNorNullsAreBridged(string surface)
    {
        using var run = Surface(surface, Square, "[0.3]");
        var curves = run.Curves();
        Assert.Equal(2, curves.Count);
        Assert.All(curves[0].Concat(curves[1]), row => Close(row["x"] > 0.1 ? -0.7 : 0.3, row["y"]));
    }

    [Fact]
    public void APoleIsNoCrossing()
    {
        using var run = Surface("1/(x - 0.1234) + 0*y", Square, "[0]");
        Assert.Empty(run.Curves());
    }

    [Fact]
    public void RoundingOnAPlateauAtTheLevelDrawsOnlyItsRim()
    {
        using var run = Surface("(0.7 + y)/3*3 - y + max(0, x - 0.3)", Square, "[0.7]");
        Assert.All(Assert.Single(run.Curves()), row => Close(0.3, row["x"]));
    }

    [Fact]
    public void ANumberOfLevelsIsSpreadOverTheColumn()
    {
        using var run = Surface("0.1*(x + y) + 0.01", Square, "3");
        Assert.Equal([-0.19, 0.01, 0.21], run.Curves().Select(curve => curve[0]["level"]));
    }

    [Fact]
    public void CurvesWrittenInStretchesHaveTheSameSegments()
    {
        using var run = Surface("sin(5*x)*cos(4*y)", Square, "[0.2]", "x=-2:2:300", "y=-2:2:300");
        var whole = run.Curves();
        var stored = run.Stored;
        using var backend = new CpuBackend(2);
        var analysis = AnalysisCatalog.Create(stored.Study);
        ContourTable.Write(stored, analysis, new Lazy<IBackend>(backend), default, mostCrossings: 10);
        var pieces = run.Curves();

        static IEnumerable<(double, double)> Middles(List<List<DuckRow>> curves) =>
            curves.SelectMany(curve => curve.Zip(curve.Skip(1), (a, b) => (a["x"] + b["x"], a["y"] + b["y"]))).Order();
        Assert.True(pieces.Count > whole.Count);
        Assert.Equal(Middles(whole), Middles(pieces));
    }

    [Fact]
    public void TrajectoriesAreInterpolatedExceptAcrossAJump()
    {
        using var run = TestRun.Of("""
            analysis = "trajectory"
            equations = "dz/dt = y + if(x > 0.1, 1, 0) - z"
            parameters = { x = { from = -2, to = 2, count = 41 }, y = { from = -2, to = 2, count = 41 } }
            initial = { z = 0 }
            time = { end = 40 }
            contours = { z_final = [0.33] }
            """);
        Assert.Equal(2, run.Curves().Count);
        Assert.All(run.Rows("contours"), row => Close(row["x"] > 0.15 ? -0.67 : 0.33, row["y"], 1e-5));
    }

    [Theory]
    [InlineData("g_value", "f_value")]
    [InlineData("status", "numeric")]
    public void AColumnThatIsNotANumberOfTheStudyIsRefusedBeforeTheRun(string column, string advice)
    {
        using var folder = new ScratchFolder();
        var study = folder.Write(
            "study.toml",
            $"analysis = \"evaluate\"\nequations = \"f = x*y\"\n[parameters]\n{Square}\n[contours]\n{column} = 3");
        var error = Outcome.OfSweep("run", study, "--out", folder["out"]).Expect(2).Error;
        Assert.Contains(column, error);
        Assert.Contains(advice, error);
        Assert.False(Directory.Exists(folder["out"]));
    }

    private static IEnumerable<double> Steps(List<DuckRow> curve) =>
        curve.Zip(curve.Skip(1), (a, b) => double.Hypot(a["x"] - b["x"], a["y"] - b["y"]));

    private static TestRun Surface(string formula, string parameters, string levels, params string[] overrides)
    {
        var study = $"""
            analysis = "evaluate"
            equations = "f = {formula}"
            [parameters]
            {parameters}
            [contours]
            f_value = {levels}
            """;
        return TestRun.Of(study, overrides);
    }
}
