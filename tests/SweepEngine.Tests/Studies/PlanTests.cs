using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class PlanTests
{
    [Fact]
    public void AxesAreParametersAsWrittenThenStartsThenTheSampleThenCases()
    {
        var study = Parse("""
            model = "foraging-mode"
            analysis = "equilibrium"
            cases = { slow = { w = 1 }, fast = { w = 2, P = 3 } }
            sampling.count = 2
            initial.R = [7, 8]
            [parameters]
            theta = [0, 5]
            r = { from = 1, to = 2 }
            K = { from = 3, to = 2, step = 1 }
            """);

        Assert.Equal(["theta", "K", "R", "r", "w", "P"], study.Plan.Varied);
        Assert.Equal(32, study.Plan.Count);
        Assert.Equal([3, 2, 3, 2], study.Column("K").Where((_, point) => point % 8 == 0));
        Assert.Equal([1, 3, 1, 3], study.Column("P")[..4]);
        Assert.Empty(study.Plan.Fixed.Keys.Intersect(study.Plan.Varied));
    }

    [Theory]
    [InlineData("{ from = 0, to = 0.3, step = 0.1 }", new[] { 0, 0.1, 0.2, 0.3 })]
    [InlineData("{ from = 0.01, to = 10, count = 4, scale = 'log' }", new[] { 0.01, 0.1, 1, 10 })]
    [InlineData("{ from = -1, to = -100, count = 3, scale = 'log' }", new[] { -1.0, -10, -100 })]
    [InlineData("{ from = 2, to = 2, count = 1 }", new[] { 2.0 })]
    [InlineData("[3,1,2]", new[] { 3.0, 1, 2 })]
    [InlineData("[.5, 1., −2, 1_000, 007, 100000000000000000000]", new[] { 0.5, 1, -2, 1000, 7, 1e20 })]
    public void RangesIncludeBothEndsAndListsKeepTheirOrder(string values, double[] expected)
    {
        var column = Parse(Logistic + $"[parameters]\nK = 1\nr = {values}").Column("r");

        Assert.Equal(expected, column, (a, b) => Math.Abs(a - b) <= 1e-15 * Math.Abs(a));
        Assert.Equal(expected[^1], column[^1]);
    }

    [Fact]
    public void OverridesFixSweepAndSetKeysInPlace()
    {
        var study = Parse(
            "model = 'foraging-mode'\nanalysis = 'trajectory'\n[parameters]\nK = [1, 2]\ntheta = [1, 2]\nw = [1, 2]",
            "mP=0.1,0.2", "K=1:100:3:log", "theta = 0.5", "R_init=2:4:2", "C=9", "time.end=7", "solver.method=dop853");

        Assert.Equal(["K", "w", "mP", "R"], study.Plan.Varied);
        Assert.Equal([1, 10, 100], study.Column("K").Distinct());
        Assert.Equal((0.5, 9, 7, SolverMethod.Dop853),
            (study.Plan.Fixed["theta"], study.Plan.Fixed["C"], study.Time.End, study.Solver.Method));
    }

    [Fact]
    public void AModelFileGivesDefaultsThroughAChainOfFolders()
    {
        using var folder = new ScratchFolder();
        folder.Write("models/g.csv", "x,y\n0,0\n10,20");
        folder.Write("models/base.toml", """
            equations = "dN/dt = r*g(N) - m*h"
            tables.g = "g.csv"
            parameters = { r = { from = 1, to = 9, count = 3, default = 3 }, m = [1, 2], h = 4 }
            initial.N = 2
            labels = { N = "Fish", r = "Growth" }
            """);
        folder.Write("models/middle.toml",
            "model = 'base.toml'\nanalysis = 'attractor'\nparameters.h = 5\nattractor.starts = 9");
        var path = folder.Write("study.toml",
            "model = 'models\\middle.toml'\nanalysis = 'equilibrium'\nlabels.N = 'Cod'");

        var study = StudyLoader.Load(path);

        Assert.Equal(["m"], study.Plan.Varied);
        Assert.Equal([3 * 4 - 1 * 5], StudyLoader.Load(path, ["m=1"]).Rates());
        Assert.Equal(("Cod", "Growth", 1), (study.Labels["N"], study.Labels["r"], study.Starts));
    }

    [Fact]
    public void EquationsBesideAModelAddToItAndReplaceItsDefinitionsAndParameters()
    {
        var study = Parse("""
            model = "risk-chain"
            analysis = "equilibrium"
            equations = "LC = 1; P = 2*half; total = R + C"
            parameters.half = 1
            """);

        Assert.Equal([2 * 10 * (1 - 10 / 80.0) - 10 * 5, 5 * (0.1 * 10 - 0.08 - 0.05 * 2)],
            study.Rates(), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(15, study.Value("total"));
        Assert.Equal(study.Rates(), Parse(study.ResolvedText).Rates());
    }

    [Fact]
    public void ModelsThatNameEachOtherAreRefused()
    {
        using var folder = new ScratchFolder();
        folder.Write("b.toml", "model = 'a.toml'");

        Assert.Contains("circle", Refusal(() => StudyLoader.Load(folder.Write("a.toml", "model = 'b.toml'"))));
    }

    /// <summary>Expected values are from scipy.stats.qmc.Sobol without scrambling.</summary>
    [Theory]
    [InlineData(5, new[] { 0.875, 0.875, 0.125, 0.375, 0.375, 0.875 })]
    [InlineData(1000, new[] { 0.2197265625, 0.0966796875, 0.5185546875, 0.8994140625, 0.9130859375, 0.2490234375 })]
    [InlineData(100001, new[]
    {
        0.5610733032226562, 0.6075820922851562, 0.44358062744140625,
        0.5357437133789062, 0.25363922119140625, 0.43070220947265625,
    })]
    public void SobolPointsAreThoseOfAnIndependentLibrary(long point, double[] expected)
    {
        var sequence = new SobolSequence(256, seed: null);
        var shares = new double[4];
        foreach (var (dimension, value) in ((int[])[0, 1, 2, 7, 40, 255]).Zip(expected))
        {
            sequence.Fill(dimension, point - 3, shares);
            Assert.Equal(value, shares[3]);
        }
    }

    [Fact]
    public void RandomBitsAreThoseOfSplitMix64() => Assert.Equal(
        [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F],
        Enumerable.Range(0, 3).Select(i => RandomSequence.Bits(0, (ulong)i)));

    [Fact]
    public void ASeededSobolSampleHasOnePointInEachCell()
    {
        var study = Sampled("sobol", 256, seed: 9);

        var cells = Cells(study, perSide: 16);

        Assert.Equal(256, cells.Distinct().Count());
        Assert.All(cells, cell => Assert.True(cell is ( >= 0 and < 16, >= 0 and < 16)));
    }

    [Fact]
    public void ARandomSampleIsUniformAndUncorrelated()
    {
        var study = Sampled("random", 40_000, seed: 1);

        var cells = Cells(study, perSide: 4).CountBy(cell => cell);

        // The 99.9% point of chi-squared with 15 degrees of freedom.
        Assert.Equal(16, cells.Count());
        Assert.InRange(cells.Sum(cell => Math.Pow(cell.Value - 2500, 2) / 2500), 0, 37.7);
    }

    [Theory]
    [InlineData("sobol")]
    [InlineData("random")]
    public void ASampledPointDependsOnItsNumberAndSeedAlone(string method)
    {
        const long Far = 700_000_000_000;
        var plan = Sampled(method, Far + 100, seed: 3).Plan;

        Assert.Equal(plan.Batch(Far, 100).Columns[1][77], plan.Batch(Far + 77, 1).Columns[1][0]);
        Assert.Equal(plan.Batch(0, 10).Columns[0], Sampled(method, 10, seed: 3).Column("r"));
        Assert.Empty(plan.Batch(0, 10).Columns[0].Intersect(Sampled(method, 10, seed: 4).Column("r")));
    }

    /// <summary>The cell of each point of <see cref="Sampled"/>, in a square grid over its two ranges.</summary>
    private static IEnumerable<(double, double)> Cells(StudyDefinition study, int perSide) => study.Column("r").Zip(
        study.Column("K"), (r, k) => (Math.Floor((r - 2) / 2 * perSide), Math.Floor(Math.Log10(k) / 4 * perSide)));

    private static StudyDefinition Sampled(string method, long count, int seed) => Parse(Logistic + $$"""
        sampling = { method = "{{method}}", count = {{count}}, seed = {{seed}} }
        parameters = { r = { from = 2, to = 4 }, K = { from = 1, to = 10000, scale = "log" } }
        """);
}
