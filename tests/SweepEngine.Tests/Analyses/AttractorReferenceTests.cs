using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The published models' long-run dynamics against SciPy's.</summary>
public class AttractorReferenceTests
{
    private static readonly string[] PatchSettings = ["mN", "P1", "P2", "kill", "cue", "R1_0", "R2_0", "N1_0", "N2_0"];
    private static readonly string[] PatchStates = ["R1", "R2", "N1", "N2"];
    private static readonly string[] Statistics = ["min", "max", "mean"];

    [Fact]
    public void TheForagingCyclesMatchThroughTheirPeriodDoublings()
    {
        var expected = ReferenceTable.Read("foraging_mode_cycles");
        var points = new Computed(
            Study("attractor", BuiltIn("foraging-mode")) + Computed.Cases(expected, "K", "theta", "w", "gamma")).Points;
        Assert.All(expected.Zip(points), pair =>
        {
            var (row, point) = pair;
            point.AssertText("regime", "cycle");
            point.AssertClose("period", row["period"], 1e-4);
            foreach (var column in "RCP".SelectMany(state => Statistics.Select(statistic => $"{state}_{statistic}")))
            {
                point.AssertClose(column, row[column], 1e-4);
            }
        });
    }

    [Fact]
    public void EveryTwoPatchCaseMatchesWithDefaultSettings()
    {
        var expected = ReferenceTable.Read("two_patch_attractors");
        var points = new Computed(Study("attractor", BuiltIn("two-patch")) + Computed.Cases(expected, PatchSettings)).Points;
        Assert.All(expected.Zip(points), pair =>
        {
            var (row, point) = pair;
            var regime = row.Text["attractor"].Replace("chaotic", "chaos").Replace("-", "");
            point.AssertText("regime", regime);
            var mirrored = row["P1"] == row["P2"] && (row["N1_mean"] > row["N2_mean"]) != (point["N1_mean"] > point["N2_mean"]);
            foreach (var state in PatchStates)
            {
                var ours = mirrored ? $"{state[0]}{(state[1] == '1' ? 2 : 1)}" : state;
                var exact = regime is "cycle" or "equilibrium";
                point.AssertClose($"{ours}_mean", row[$"{state}_mean"], exact ? 1e-4 : 0, exact ? 0 : row[$"{state}_tol"]);
                foreach (var extreme in regime == "cycle" ? Statistics[..2] : [])
                {
                    point.AssertClose($"{ours}_{extreme}", row[$"{state}_{extreme}"], 1e-4);
                }
            }

            point.AssertClose(regime == "cycle" ? "period" : "lyapunov",
                row[regime switch { "cycle" => "period", "equilibrium" => "eig_re", _ => "lyapunov1" }],
                regime == "chaos" ? 0.15 : 1e-4, regime == "quasiperiodic" ? 3e-4 : 0);
        });
    }

    [Fact]
    public void TheInPhaseCycleIsTheSameHoweverThePreyWouldMove()
    {
        var expected = ReferenceTable.Read("two_patch_attractors").Single(row => row.Text["case"] == "table1-kill");
        var points = new Computed(
            Study("attractor", BuiltIn("two-patch"), "parameters.lambda = { from = 0, to = 2.5, count = 26 }")).Points;
        Assert.All(points, point => point.AssertClose("period", expected["period"], 1e-6));
    }

    [Fact]
    public void SeveralStartsFindBothCyclesOfTable3B()
    {
        var expected = ReferenceTable.Read("two_patch_attractors")
            .FindAll(row => row.Text["case"].StartsWith("table3B", StringComparison.Ordinal));
        var result = new Computed(
            Study("attractor", BuiltIn("two-patch"), "attractor.starts = 24") + Computed.Cases(expected.Skip(1), PatchSettings));
        result.Only.AssertClose("attractor_count", 2, 0);
        result.Only.AssertClose("period", expected[1]["period"], 1e-4);
        Assert.Equal(2, result["attractors"].Count);
        result["attractors"][1].AssertClose("period", expected[0]["period"], 1e-4);
        Assert.Equal(1, result["attractors"].Sum(row => row["basin"]), 1e-12);
    }

    [Theory]
    [InlineData("w = 1.79, gamma = 1.75")]
    [InlineData("w = 0.71, gamma = 3.5")]
    public void AttractorsAndEigenvaluesAgreeOverAWholeMap(string predators)
    {
        var grid =
            $"parameters = {{ {predators}, K = {{ from = 0.1, to = 10, count = 200 }}, theta = {{ from = 0, to = 5, count = 200 }} }}";
        var equilibria = new Computed(Study("equilibrium", BuiltIn("foraging-mode"), grid)).Points;
        var attractors = new Computed(Study("attractor", BuiltIn("foraging-mode"), grid)).Points;
        Assert.InRange(attractors.Count(point => point.Text("regime") == "undecided"), 0, attractors.Count / 100 - 1);
        var wrong = equilibria.Zip(attractors).Where(pair => Math.Abs(pair.First["eig_re"]) > 1e-3 && !(pair.First["eig_re"] < 0
            ? pair.Second.Text("regime") == "equilibrium" && Math.Abs(pair.Second["C_mean"] - pair.First["C_eq"]) < 1e-9
            : pair.Second.Text("regime") is "cycle" or "chaos"));
        Assert.True(!wrong.Any(), string.Join('\n', wrong.Take(5)));
    }
}
