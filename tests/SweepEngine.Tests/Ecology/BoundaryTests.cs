using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

/// <summary>Boundaries of models whose bifurcations have closed forms.</summary>
public class BoundaryTests
{
    private const string Predation = """
        eaten = 5*R/(1 + 15*R)
        dR/dt = 0.5*R*(1 - R/K) - eaten*C
        dC/dt = (0.5*eaten - m)*C
        """;

    [Theory]
    [InlineData("cpu")]
    [InlineData("ilgpu-cpu")]
    public void PredatorAndPreyHaveExactCurvesOnALogAxis(string backend)
    {
        var study = Study(
            Predation,
            "R = 0.05, C = 0.1",
            "K = { from = 0.001, to = 10, count = 4, scale = \"log\" }, m = [0.01, 0.05, 0.16]");
        using var run = new TestRun(StudyLoader.Parse(study), new RunOptions { Backend = backend });
        double[] deathRates = [0.01, 0.05, 0.16];
        Close([.. deathRates.Select(PreyLeft)], run.Places("K", "kind = 'transcritical' and quantity = 'C'"));
        Close([.. deathRates.Select(m => 2 * PreyLeft(m) + 1.0 / 15)], run.Places("K", "kind = 'hopf'"));
    }

    [Fact]
    public void TwoRangesGiveOneCurveForEachBoundaryEvenWhereThePreyRunOffToInfinity()
    {
        using var run = Run(
            Predation,
            "R = 0.05, C = 0.1",
            "K = { from = 0.01, to = 3, count = 5 }, m = { from = 0.01, to = 0.2, count = 4 }");
        Assert.All(Assert.Single(run.Curves("kind = 'hopf'")), row =>
            Close(2 * PreyLeft(row["m"]) + 1.0 / 15, row["K"], 1e-8));
        Assert.All(Assert.Single(run.Curves("kind = 'transcritical'")), row =>
            Close(PreyLeft(row["m"]), row["K"], 1e-8));
        Assert.Equal(2, run.Curves().Count);
    }

    [Theory]
    [InlineData(0, "0")]
    [InlineData(100, "100")]
    public void BothFoldsOfACuspAreFoundHoweverNearTheirBranches(double offset, string start)
    {
        using var run = Run($"dx/dt = a + b*(x - {offset}) - (x - {offset})^3", $"x = {start}",
            "a = { from = -1, to = 1.1, count = 4 }, b = { from = -0.5, to = 1.5, count = 3 }");
        var vertices = run.Rows("contours");
        Assert.All(vertices, row => Assert.Equal("fold", row.Text("kind")));
        Assert.All(vertices, row => Close(2 * Math.Pow(row["b"] / 3, 1.5), Math.Abs(row["a"]), 1e-8, 1e-9));
        Assert.Equal(2, vertices.Count(row => row["b"] == 1.5));
        Assert.InRange(run.Curves().Count, 1, 2);
        Assert.InRange(vertices.Min(row => row["b"]), 0, 0.2);
    }

    [Fact]
    public void TheBudwormHasOneFoldCurveThroughItsCusp()
    {
        using var run = Run("dN/dt = r*N*(1 - N/K) - N^2/(1 + N^2)", "N = 1",
            "K = { from = 1, to = 40, count = 300 }, r = { from = 0.01, to = 0.8, count = 300 }");
        Assert.InRange(run.Curves().Count, 1, 2);
        Assert.Equal(2, run.Places("r", "K = 40").Length);

        // The folds are the double roots of N^3 - K N^2 + (1 + K/r) N - K.
        Assert.All(run.Rows("contours"), row =>
        {
            var k = row["K"];
            var c = 1 + k / row["r"];
            Close(18 * k * k * c + k * k * c * c, 4 * Math.Pow(k, 4) + 4 * c * c * c + 27 * k * k);
        });
    }

    [Fact]
    public void HarvestingAPopulationWithAnAlleeEffectEndsInAFold()
    {
        using var run = Run("dN/dt = N*((N - A)*(1 - N) - h)", "N = 1",
            "h = { from = 0, to = 0.3, count = 3 }, A = { from = 0.1, to = 0.9, count = 3 }");
        var fold = Assert.Single(run.Curves());
        Assert.Equal("fold", fold[0].Text("kind"));
        Assert.All(fold, row => Close(Math.Pow(1 - row["A"], 2) / 4, row["h"]));
    }

    [Theory]
    [InlineData("dx/dt = p - x^2", "x = 1", "fold", null)]
    [InlineData("dx/dt = x*(p - x)", "x = 1", "transcritical", "x")]
    [InlineData("dx/dt = x*(p - x^2)", "x = 1", "transcritical", "x")]
    [InlineData("dx/dt = x*(p - x^2)", "x = -1", "transcritical", null)]
    [InlineData("dx/dt = p*x - y - x^3\ndy/dt = x + p*y", "x = 0.1, y = 0.1", "hopf", null)]
    public void ABoundaryAlongALineOfTheGridIsDrawnOnce(string equations, string start, string kind, string? quantity)
    {
        using var run = Run(
            equations, start, "q = { from = 0, to = 1, count = 3 }, p = { from = -0.25, to = 0.25, count = 3 }");
        var line = Assert.Single(run.Curves());
        Assert.Equal((kind, quantity), (line[0].Text("kind"), line[0].Text("quantity")));
        Assert.All(line, row => Assert.Equal(0, row["p"]));
        Assert.Equal(Enumerable.Range(0, 129).Select(step => step / 128.0), line.Select(row => row["q"]));
    }

    [Fact]
    public void ABoundaryThroughTheCornersOfCellsIsOneCurve()
    {
        using var run = Run(
            "dx/dt = x*(r - m - x)",
            "x = 1",
            "r = { from = 1, to = 2, count = 3 }, m = { from = 1, to = 2, count = 3 }");
        var line = Assert.Single(run.Curves());
        Assert.All(line, row => Assert.Equal(row["r"], row["m"]));
        Assert.Equal(129, line.Count);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(2.1)]
    public void CompetitorsHaveUnbrokenInvasionLinesThroughTheBistableQuarter(double end)
    {
        var range = FormattableString.Invariant($"{{ from = 0, to = {end}, count = 3 }}");
        using var run = Run(
            "dA/dt = A*(1 - A - a*B)\ndB/dt = B*(1 - B - b*A)", "A = 0.3, B = 0.5", $"a = {range}, b = {range}");
        Assert.Equal(2, run.Curves().Count);
        foreach (var (invader, across, along) in new[] { ("A", "a", "b"), ("B", "b", "a") })
        {
            var line = Assert.Single(run.Curves($"quantity = '{invader}'"));
            Assert.All(line, row => Close(1, row[across]));
            Assert.Equal((0, end), (line[0][along], line[^1][along]));
        }
    }

    [Fact]
    public void LorenzHasItsPitchforkAndItsHopfPoint()
    {
        using var run = Run("dx/dt = 10*(y - x)\ndy/dt = x*(rho - z) - y\ndz/dt = x*y - 8/3*z", "x = 1, y = 1, z = 1",
            "rho = { from = 0.1, to = 30, count = 3 }");
        Assert.Equal(["hopf", "transcritical"], run.Rows("contours").Select(row => row.Text("kind")));
        Close([1, 470.0 / 19], run.Places("rho"));
    }

    [Fact]
    public void ThreeInvasionsBetweenTwoNeighbouringPointsAreAllFound()
    {
        using var run = Run(
            "dA/dt = A*(p - 0.50011 - A)\ndB/dt = B*(p - 0.50012 - B)\ndC/dt = C*(p - 0.50013 - C)",
            "A = 1, B = 1, C = 1",
            "p = { from = 0, to = 1, count = 2 }");
        Assert.Equal(["A", "B", "C"], run.Rows("contours").Select(row => row.Text("quantity")));
        Close([0.50011, 0.50012, 0.50013], run.Places("p"));
    }

    [Fact]
    public void PatchesJoinedByMigrationInvadeTogether()
    {
        // The empty landscape's matrix is [[r - 1, 1], [1, -2]], which is singular at r = 1/2.
        using var run = Run(
            "dA/dt = A*(r - A) + B - A\ndB/dt = -B + A - B", "A = 1, B = 1", "r = { from = 0.1, to = 2, count = 3 }");
        Close([0.5], run.Places("r", "kind = 'transcritical' and quantity = 'A+B'"));
        Assert.Single(run.Curves());
    }

    [Fact]
    public void AnEpidemicInAClosedPopulationHasItsThreshold()
    {
        using var run = Run(
            "dS/dt = g*I - b*S*I\ndI/dt = b*S*I - g*I",
            "S = 2.9, I = 0.1",
            "b = { from = 0.01, to = 1, count = 3 }, g = 1");
        Close([1.0 / 3], run.Places("b", "quantity = 'I'"));
        Assert.Single(run.Curves());
    }

    [Theory]
    [InlineData("dx/dt = 1 - p*x", "x = 1")]
    [InlineData("dx/dt = sqrt(p) - x", "x = 1")]
    [InlineData("dx/dt = x*(if(p > 0, 1, -1) - x)", "x = 1")]
    [InlineData("dx/dt = if(p > 0, 1, -1)*x - 3*y\ndy/dt = 3*x", "x = 1, y = 1")]
    public void RunningOffToInfinityOrAJumpInTheEquationsIsNoFoldOrHopfPoint(string equations, string start)
    {
        using var run = Run(equations, start, "p = { from = 1.1, to = -1, count = 3 }");
        Assert.Empty(run.Curves("kind in ('fold', 'hopf')"));
    }

    [Fact]
    public void EachRowOfATableIsASliceOfItsOwn()
    {
        using var folder = new ScratchFolder();
        var table = folder.Write("lakes.csv", "m,c\n0.3,1\n0.1,2\n0.7,3\n");
        using var run = TestRun.Of(
            $"points = '{table}'\n" + Study("dx/dt = x*(r - m - c*x)", "x = 1", "r = { from = 0, to = 1, count = 3 }"));
        Assert.Equal([1, 2, 3], run.Rows("contours").Select(row => row["c"]));
        Assert.All(run.Rows("contours"), row => Close(row["m"], row["r"]));
    }

    [Fact]
    public void ThreeRangesOrNoneHaveNoContours()
    {
        const string Range = "{ from = 1, to = 2, count = 2 }";
        using var three = Run("dx/dt = x*(a - b - c*x)", "x = 1", $"a = {Range}, b = {Range}, c = {Range}");
        using var none = Run("dx/dt = x*(a - x)", "x = 1", "a = [-1, 1]");
        Assert.DoesNotContain("contours", three.Summary.Tables.Concat(none.Summary.Tables));
    }

    private static double PreyLeft(double m) => m / (2.5 - 15 * m);

    private static string Study(string equations, string start, string parameters) =>
        $"analysis = \"equilibrium\"\nequations = '''\n{equations}\n'''\n"
        + $"initial = {{ {start} }}\nparameters = {{ {parameters} }}";

    private static TestRun Run(string equations, string start, string parameters) =>
        TestRun.Of(Study(equations, start, parameters));
}
