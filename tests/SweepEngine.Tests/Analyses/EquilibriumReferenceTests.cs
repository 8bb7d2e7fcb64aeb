using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The published models' equilibria against SciPy's.</summary>
public class EquilibriumReferenceTests
{
    [Theory]
    [InlineData("foraging_mode_equilibria", "foraging-mode", "K theta w gamma", "R C P")]
    [InlineData("foraging_mode_velocities", "foraging-mode", "K theta w gamma", "R C P")]
    [InlineData("activity_chain_equilibria", "activity-chain", "K alpha beta", "R C P")]
    [InlineData("risk_chain_equilibria", "risk-chain", "K lambdaP alpha beta P", "R C")]
    [InlineData(
        "two_resource_equilibria", "two-resource", "lambdaP1 lambdaP2 alpha1 alpha2 beta1 beta2 u0 gamma P", "R1 R2 C")]
    [InlineData("sensory_stress_equilibria", "sensory-stress", "m n s", "B H P")]
    public void EveryRowOfTheTableIsTheGoverningEquilibrium(
        string table, string model, string parameters, string states)
    {
        var expected = ReferenceTable.Read(table);
        var points = Solve(model, Computed.Cases(expected, parameters.Split())).Points;
        Assert.Equal(expected.Count, points.Count);
        foreach (var (row, point) in expected.Zip(points))
        {
            AssertMatches(row, point, states.Split());
            point.AssertText("regime", row["eig_re"] < 0 ? "stable" : "unstable");
            point.AssertText("present", string.Join('+', states.Split().Where(state => row[state] != 0)));
        }
    }

    [Fact]
    public void PredatorsThatCannotPersistAreExactlyZero()
    {
        var expected = ReferenceTable.Read("sensory_stress_predator_free").Where(row => row["eig_re"] < 0).ToList();
        var points = Solve("sensory-stress", Computed.Cases(expected, "m", "n", "s")).Points;
        var alone = expected.Zip(points).Where(pair => pair.Second["stable_count"] == 1).ToList();
        Assert.Equal(expected.Count(row => row.Text["scenario"] != "III" || row["s"] > 0.21912), alone.Count);
        alone.ForEach(pair => AssertMatches(pair.First, pair.Second, ["B", "H", "P"]));
        Assert.All(alone, pair => Assert.Equal(0, pair.Second["P_eq"]));
    }

    [Theory]
    [InlineData("{ B = 0.8, H = 0.5, P = 0.2 }", 1500)]
    [InlineData("{ B = [1e-3, 0.03, 1, 1e3], H = [1e-3, 0.03, 1, 1e3], P = [1e-6, 1e-3, 1, 30, 1e3] }", 100)]
    public void BothStatesAreCountedThroughoutTheBistableInterval(string initial, int count)
    {
        var thresholds = ReferenceTable.Read("sensory_stress_thresholds").Single(row => row.Text["scenario"] == "III");
        var from = thresholds["s_transcritical"];
        var to = thresholds["s_fold"];
        var nearEnds = Enumerable.Range(3, 7)
            .Select(digits => Math.Pow(10, -digits))
            .SelectMany(gap => new[] { from - gap, from + gap, to - gap, to + gap });
        var evenlySpaced = Enumerable.Range(0, count).Select(i => i * 0.3 / count);
        var stresses = string.Join(", ", nearEnds.Concat(evenlySpaced).Select(Computed.Number));
        var points = Solve(
            "sensory-stress", $"parameters = {{ m = 2, n = 25, s = [{stresses}] }}", $"initial = {initial}").Points;
        Assert.All(points, point =>
        {
            point.AssertClose("stable_count", point["s"] > from && point["s"] < to ? 2 : 1, 0);
            point.AssertText("present", point["s"] < to ? "B+H+P" : "B+H");
            point.AssertText("regime", "stable");
        });
    }

    [Fact]
    public void TheTwoPatchEquilibriaAreFoundThoughNoStateHasAPerCapitaRate()
    {
        var expected = ReferenceTable.Read("two_patch_attractors")
            .FindAll(row => row.Text["attractor"] == "equilibrium");
        var points = Solve("two-patch", Computed.Cases(expected, "mN", "P1", "P2", "kill", "cue")).Points;
        Assert.Equal(3, points.Count);
        foreach (var (row, point) in expected.Zip(points))
        {
            foreach (var state in (string[])["R1", "R2", "N1", "N2"])
            {
                point.AssertClose($"{state}_eq", row[$"{state}_mean"], 1e-9);
            }

            point.AssertClose("eig_re", row["eig_re"], 0, 1e-7);
            point.AssertClose("eig_im", row["eig_im"], 0, 1e-7);
        }
    }

    [Fact]
    public void PreyThatCannotPersistLeaveBothPatchesTogether()
    {
        var point = Solve("two-patch", "parameters = { D1 = 2, D2 = 3, lambda = 0.1 }").Only;
        point.AssertText("present", "R1+R2");
        point.AssertText("regime", "stable");
        point.AssertClose("R1_eq", 2, 1e-12);
    }

    private static Computed Solve(string model, params string[] settings) =>
        new(Study("equilibrium", BuiltIn(model), settings));

    private static void AssertMatches(ReferenceRow row, ComputedRow point, string[] states)
    {
        Array.ForEach(states, state => point.AssertClose($"{state}_eq", row[state], 1e-9));
        point.AssertClose("eig_re", row["eig_re"], 0, 1e-7);
        point.AssertClose("eig_im", row["eig_im"], 0, 1e-7);
    }
}
