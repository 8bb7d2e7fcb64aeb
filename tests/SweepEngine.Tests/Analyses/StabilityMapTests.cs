using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class StabilityMapTests
{
    private const string Capacity = "theta = { from = 0, to = 5, count = 60 }, K = { from = 0.1, to = 10, count = 60 }";
    private const string Speeds = "K = 4, gamma = { from = 0, to = 5, count = 60 }, w = { from = 0, to = 5, count = 60 }";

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
        var rows = run.Query($"""
            select string_agg(case when status != 'ok' then '?' when present = 'R+C+P' then regime[1] else 'n' end, '' order by {expected[0].Text["column_axis"]}) as cells
            from points group by {expected[0].Text["row_axis"]} order by {expected[0].Text["row_axis"]}
            """);
        Assert.Equal(60, rows.Count);
        Assert.Equal(expected.Select(row => row.Text["cells"]), rows.Select(row => row.Text("cells")));
    }

    [Theory]
    [InlineData("foraging-mode", "theta = [0, 0.3, 5], K = RANGE", 0.1, 10)]
    [InlineData("sensory-stress", "m = 2, s = RANGE, n = [20, 25]", 0, 20)]
    [InlineData("two-resource", "u0 = 1, gamma = 1, lambdaP1 = 0, lambdaP2 = 0, P = RANGE", 0, 10)]
    public void SeedingFromALatticeFindsWhatAFullSearchDoes(string model, string parameters, double from, double to)
    {
        // Sensory stress is bistable over less than one cell of this lattice.
        var range = FormattableString.Invariant($"{{ from = {from}, to = {to}, count = 2000 }}");
        var seeded =
            new Computed(Study("equilibrium", BuiltIn(model), $"parameters = {{ {parameters.Replace("RANGE", range)} }}")).Points;
        var name = parameters[..parameters.IndexOf(" = RANGE", StringComparison.Ordinal)].Split(' ')[^1];
        var list = $"[{string.Join(", ", seeded.Select(point => point[name]).Distinct().Select(Computed.Number))}]";
        var full = new Computed(Study("equilibrium", BuiltIn(model), $"parameters = {{ {parameters.Replace("RANGE", list)} }}"))
            .Points;
        Assert.Equal(full.Select(point => point.Values), seeded.Select(point => point.Values));
    }
}
