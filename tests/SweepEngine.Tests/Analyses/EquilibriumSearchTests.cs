using SweepEngine.Analyses;
using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The search does not hang on a lucky start, and says what it may have missed.</summary>
public class EquilibriumSearchTests
{
    private static readonly string Reactor = Typed("u' = -u + D*(1 - u)*exp(v)", "v' = -v + 14*D*(1 - u)*exp(v) - beta*v");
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
            var (d, beta) = (points.Count > 1 ? point["D"] : 0.027, points.Count == 150 * 150 ? point["beta"] : 0.8);
            point.AssertClose("stable_count", StableStatesOfReactor(d, beta), 0);
        });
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
    public void TheRunSaysWhereStatesMayHaveBeenMissed(string first, string second, string words) =>
        Assert.Contains(words, Assert.Single(Solve(Typed(first, second), "initial = { x = 0.5, y = 0.5 }").Notes));

    [Theory]
    [InlineData("foraging-mode")]
    [InlineData("sensory-stress")]
    [InlineData("two-patch")]
    [InlineData("two-resource")]
    [InlineData("activity-chain")]
    [InlineData("risk-chain")]
    public void AnOrdinaryFoodWebGetsNoNote(string model) =>
        Assert.Empty(AnalysisCatalog.Create(StudyLoader.Parse(Study("equilibrium", BuiltIn(model)))).Notes);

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

    /// <summary>At an equilibrium v = k u, and ln D = ln(u / (1 - u)) - k u, which is monotone between its turning points.</summary>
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
                (low, high) = Excess(0.5 * (low + high)) < 0 ? (0.5 * (low + high), high) : (low, 0.5 * (low + high));
            }

            var trace = -1 / (1 - low) - 1 - beta + 14 * low;
            return Excess(stretch.Low) < 0 && Excess(stretch.High) > 0 && trace < 0;
        });
    }
}
