using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class StabilityMapTests
{
    private const string Capacity = "theta = { from = 0, to = 5, count = 60 }, K = { from = 0.1, to = 10, count = 60 }";
    private const string Speeds =
        "K = 4, gamma = { from = 0, to = 5, count = 60 }, w = { from = 0, to = 5, count = 60 }";

    [Theory]
    [InlineData("fig4-sit-and-wait", $"w = 0.71, gamma = 3.5, {Capacity}")]
    [InlineData("fig4-mobile", $"w = 1.79, gamma = 1.75, {Capacity}")]
    [InlineData("fig5-theta0", $"theta = 0, {Speeds}")]
    [InlineData("fig5-theta0.69", $"theta = 0.69, {Speeds}")]
    [InlineData("fig5-theta5", $"theta = 5, {Speeds}")]
    public void EveryStoredCellMatchesSciPy(string map, string parameters)
    {
        var expected = ReferenceTable.Read("foraging_mode_maps").FindAll(row => row.Text["map"] == map);
        using var run = TestRun.Of(Study("equilibrium", BuiltIn("foraging-mode"), $"parameters = {{ {parameters} }}"));
        var rowAxis = expected[0].Text["row_axis"];
        var columnAxis = expected[0].Text["column_axis"];
        const string Letter = "case when status != 'ok' then '?' when present = 'R+C+P' then regime[1] else 'n' end";
        var rows = run.Query($"""
            select string_agg({Letter}, '' order by {columnAxis}) as cells
            from points group by {rowAxis} order by {rowAxis}
            """);
        Assert.Equal(60, rows.Count);
        Assert.Equal(expected.Select(row => row.Text["cells"]), rows.Select(row => row.Text("cells")));
    }

    [Theory]
    [InlineData("foraging-mode", "theta = [0, 0.3, 5], K = { from = 0.1, to = 10, count = 2000 }")]
    [InlineData("sensory-stress", "m = 2, s = { from = 0, to = 20, count = 2000 }, n = [20, 25]")]
    [InlineData(
        "two-resource", "u0 = 1, gamma = 1, lambdaP1 = 0, lambdaP2 = 0, P = { from = 0, to = 10, count = 2000 }")]
    public void SeedingFromALatticeFindsWhatAFullSearchDoes(string model, string parameters)
    {
        // Sensory stress is bistable over less than one cell of this lattice.
        var study = Study("equilibrium", BuiltIn(model), $"parameters = {{ {parameters} }}");
        var seeded = new Computed(study);
        var full = new Computed(study, prepare: analysis => analysis.Equilibria!.Reseed(null));

        // Seeding has passes of its own, which shows that only the first search used a lattice.
        static HashSet<string> PassNames(Computed run) => [.. run.Analysis.Passes.Select(pass => pass.Name)];
        Assert.ProperSubset(PassNames(seeded), PassNames(full));
        Assert.Equal(full.Points.Select(point => point.Values), seeded.Points.Select(point => point.Values));
    }
}
