using SweepEngine.Analyses;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Planning;
using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The search does not hang on a lucky start, and says what it may have missed.</summary>
public class EquilibriumSearchTests
{
    private static readonly string Reactor =
        Typed("u' = -u + D*(1 - u)*exp(v)", "v' = -v + 14*D*(1 - u)*exp(v) - beta*v");

    private static readonly string Switches = Typed("x' = x - x^3", "y' = y - y^3", "z' = z - z^3");

    private static Computed Solve(string model, params string[] settings) => new(Study("equilibrium", model, settings));

    [Theory]
    [InlineData("D = 0.027, beta = 0.8")]
    [InlineData("D = { from = 0.005, to = 0.2, count = 150 }, beta = { from = 0.5, to = 3, count = 150 }")]
    [InlineData("D = { from = 0.005, to = 0.2, count = 200000, scale = 'log' }, beta = 0.8")]
    public void EveryStableStateOfAReactorIsCounted(string parameters)
    {
        var points = Solve(Reactor, "initial = { u = 0.1, v = 0.1 }", $"parameters = {{ {parameters} }}").Points;
        Assert.All(points.Where((_, row) => points.Count < 1e5 || row % 7 == 0), point =>
        {
            var d = points.Count > 1 ? point["D"] : 0.027;
            var beta = points.Count == 150 * 150 ? point["beta"] : 0.8;
            point.AssertClose("stable_count", StableStatesOfReactor(d, beta), 0);
        });
    }

    /// <summary>
    /// (u, v) covers the plane once, and each has two stable roots, so there are four stable nodes. No start of
    /// Newton's method reaches one of them.
    /// </summary>
    [Theory]
    [InlineData(
        "a1 = -1.6361, a2 = -0.0492, a3 = 1.1577, b1 = -0.9465, b2 = 0.1911, b3 = 1.2294",
        "s = 0.901, w = 0.503, q = 0.1032, k = 2.4276",
        "x = 0.8836, y = -0.8085")]
    [InlineData(
        "a1 = -1.664, a2 = -0.3248, a3 = 0.9927, b1 = -1.2657, b2 = -0.4473, b3 = 1.5237",
        "s = 0.7868, w = 0.9179, q = -0.1283, k = 7.7705",
        "x = -1.6861, y = 1.3269")]
    public void ANodeIsFoundFromTheSaddleBesideIt(string roots, string shape, string start)
    {
        var model = Typed(
            "u = x - s*y", "v = y - q*u^2 - w*u",
            "du = -(u - a1)*(u - a2)*(u - a3)", "dv = -k*(v - b1)*(v - b2)*(v - b3)",
            "dy = dv + (2*q*u + w)*du", "x' = du + s*dy", "y' = dy");
        var run = Solve(model, $"parameters = {{ {roots}, {shape} }}", $"initial = {{ {start} }}");
        run.Only.AssertClose("stable_count", 4, 0);
    }

    [Fact]
    public void EveryOctantIsSearchedOnceAStartIsNegative()
    {
        var run = Solve(Switches, "initial = { x = -0.5, y = -0.5, z = -0.5 }");
        run.Only.AssertClose("stable_count", 8, 0);
        Assert.Empty(run.Notes);
    }

    [Theory]
    [InlineData("x' = x - x^3", "y' = x - y", "of x were not searched")]
    [InlineData("x' = 0.1 + x - x^3", "y' = x - y", "of x were not searched")]
    [InlineData("x' = tanh(2*y) - x", "y' = tanh(2*x) - y", "of x, y were not searched")]
    [InlineData("x' = x*(x - 0.2)*(x - 1)*(x - 3)", "y' = x - y", "grow without bound")]
    [InlineData("x' = y", "y' = -sin(x) - 0.1*y", "repeat without end")]
    public void TheRunSaysWhereStatesMayHaveBeenMissed(string first, string second, string words) =>
        Assert.Contains(words, Assert.Single(Solve(Typed(first, second), "initial = { x = 0.5, y = 0.5 }").Notes));

    [Theory]
    [InlineData("foraging-mode")]
    [InlineData("sensory-stress")]
    [InlineData("two-patch")]
    [InlineData("two-resource")]
    [InlineData("activity-chain")]
    [InlineData("risk-chain")]
    public void AnOrdinaryFoodWebGetsNoNote(string model)
    {
        // Notes arise while points are solved, so the model's own ranges are swept, coarsely.
        static string Coarse(RangeAxis range) => FormattableString.Invariant(
            $"parameters.{range.Names[0]} = {{ from = {range.From}, to = {range.To}, count = 5 }}");
        var ranges = StudyLoader.Load(model).Plan.Axes.OfType<RangeAxis>().Select(Coarse).ToArray();

        var run = Solve(BuiltIn(model), ranges);

        Assert.NotEmpty(ranges);
        Assert.Contains(run.Points, point => point["stable_count"] > 0);
        Assert.Empty(run.Notes);
    }

    [Fact]
    public void APitchforkIsNeutralAtItsThreshold() =>
        Solve(Typed("x' = r*x - x^3"), "initial.x = -1", "parameters.r = 0").Only.AssertText("regime", "neutral");

    [Fact]
    public void ListsRangesAndCasesThatSetNothingSeedTogether()
    {
        var capacities = string.Join(", ", Enumerable.Range(0, 300).Select(i => 1 + i * 7 % 290));
        var points = Solve(
            Typed("N' = N*(r - N/K)"), "initial.N = 1", $"parameters.K = [{capacities}]",
            "parameters.r = { from = 1.01, to = -1, count = 40 }", "cases = { one = {}, other = {} }").Points;
        Assert.All(points, point => point.AssertClose("N_eq", Math.Max(point["r"], 0) * point["K"], 1e-12));
    }

    [Fact]
    public void SeededPointsDoNotDependOnTheirBatch()
    {
        var study = Study(
            "equilibrium", Reactor, "initial = { u = 0.1, v = 0.1 }",
            "parameters = { D = { from = 0.005, to = 0.2, count = 90 }, beta = { from = 0.5, to = 3, count = 90 } }");
        Assert.Equal(
            new Computed(study).Points.SelectMany(point => point.Values),
            new Computed(study, batchSize: 37).Points.SelectMany(point => point.Values));
    }

    [Fact]
    public void ASearchThatIsReseededAnswersForTheNewPlanWithTheSamePasses()
    {
        StudyDefinition Load(string r) => StudyLoader.Parse(Study(
            "equilibrium", Typed("N' = N*(r - N/K)"), "initial.N = 1", $"parameters.r = {r}",
            "parameters.K = { from = 1, to = 2, count = 2000 }"));
        var analysis = AnalysisCatalog.Create(Load("[1, 5]"));
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, default);
        var passes = ((double[])[2, 3]).Select(r =>
        {
            var plan = new Plan(
                [new ListAxis("r", [r]), new RangeAxis("K", 1, 2, 2000, false)], new Dictionary<string, double>());
            analysis.Equilibria!.Reseed(plan);
            Assert.Equal(2 * r, analysis.Run(plan.Batch(1999, 1), runner)[0].Columns[3][0], 1e-12);
            return analysis.Passes.ToHashSet();
        }).ToList();
        Assert.Equal(passes[0], passes[1]);
    }

    [Fact]
    public void EveryEquilibriumIsKeptOnRequest()
    {
        var model = Typed("A' = A*(1 - A - a*B)", "B' = B*(1 - B - b*A)");
        string[] settings =
        [
            "initial = { A = 0.2, B = 0.6 }",
            "parameters = { a = { from = 0.101, to = 2, count = 80 }, b = { from = 0.103, to = 2, count = 70 } }",
        ];
        var run = Solve(model, [.. settings, "equilibrium.keep = 'all'"]);
        var governingAlone = Solve(model, settings).Points;
        Assert.Equal(governingAlone.SelectMany(row => row.Values), run.Points.SelectMany(row => row.Values));
        Assert.Equal(80 * 70, run["equilibria"].GroupBy(row => row.Point).Count());
        Assert.All(run["equilibria"].GroupBy(row => row.Point), rows =>
        {
            var a = rows.First()["a"];
            var b = rows.First()["b"];
            string[] both = a < 1 == b < 1 ? [$"A+B {(a < 1 ? 0 : 1)}"] : [];
            Assert.Equal(
                [$"A {(b < 1 ? 1 : 0)}", .. both, $"B {(a < 1 ? 1 : 0)}", "none 2"],
                rows.Select(row => $"{row.Text("present")} {row["unstable_count"]}").Order(StringComparer.Ordinal));
            Assert.All(rows, row => row.AssertText("stability", row["unstable_count"] == 0 ? "stable" : "unstable"));
            Assert.All(rows.Where(row => row.Text("present") == "A+B"),
                row => row.AssertClose("A_eq", (1 - a) / (1 - a * b), 1e-9));
        });
    }

    [Fact]
    public void KeepingEveryEquilibriumOfAHugeWebIsRefused()
    {
        var species = Enumerable.Range(0, 11).ToList();
        var model = Typed(species.Select(i => $"N{i}' = N{i}*(1 - N{i} - 2*N{(i + 1) % 11})"));
        var error = Assert.Throws<InputException>(() =>
            Solve(model, [.. species.Select(i => $"initial.N{i} = 1"), "equilibrium.keep = 'all'"]));
        Assert.Contains("More than 1,024 combinations", error.Message);
    }

    /// <summary>
    /// At an equilibrium v = k u, and ln D = ln(u / (1 - u)) - k u, which is monotone between its turning points.
    /// </summary>
    private static int StableStatesOfReactor(double d, double beta)
    {
        var k = 14 / (1 + beta);
        var half = k > 4 ? Math.Sqrt(0.25 - 1 / k) : 0;
        double Excess(double u) => Math.Log(u / (1 - u) / d) - k * u;
        return new[] { (Low: 0.0, High: 0.5 - half), (Low: 0.5 + half, High: 1.0) }.Count(stretch =>
        {
            var (low, high) = stretch;
            for (var step = 0; step < 50; step++)
            {
                var middle = 0.5 * (low + high);
                (low, high) = Excess(middle) < 0 ? (middle, high) : (low, middle);
            }

            var trace = -1 / (1 - low) - 1 - beta + 14 * low;
            return Excess(stretch.Low) < 0 && Excess(stretch.High) > 0 && trace < 0;
        });
    }
}
