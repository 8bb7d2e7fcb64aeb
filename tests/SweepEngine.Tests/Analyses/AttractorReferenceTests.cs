using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The published models' long-run dynamics against SciPy's.</summary>
public class AttractorReferenceTests
{
    private static readonly string[] PatchSettings =
        ["mN", "P1", "P2", "kill", "cue", "R1_0", "R2_0", "N1_0", "N2_0"];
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
        var study = Study("attractor", BuiltIn("two-patch"), Computed.Cases(expected, PatchSettings));
        Assert.All(expected.Zip(new Computed(study).Points), pair => AssertSameAttractor(pair.First, pair.Second));
    }

    [Fact]
    public void TheInPhaseCycleIsTheSameHoweverThePreyWouldMove()
    {
        var expected = ReferenceTable.Read("two_patch_attractors").Single(row => row.Text["case"] == "table1-kill");
        var study = Study("attractor", BuiltIn("two-patch"), "parameters.lambda = { from = 0, to = 2.5, count = 26 }");
        var points = new Computed(study).Points;
        Assert.All(points, point => point.AssertClose("period", expected["period"], 1e-6));
    }

    [Fact]
    public void SeveralStartsFindBothCyclesOfTable3B()
    {
        var expected = ReferenceTable.Read("two_patch_attractors")
            .FindAll(row => row.Text["case"].StartsWith("table3B", StringComparison.Ordinal));
        var secondStart = Computed.Cases(expected.Skip(1), PatchSettings);
        var result = new Computed(Study("attractor", BuiltIn("two-patch"), "attractor.starts = 24", secondStart));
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
        const string Ranges = "K = { from = 0.1, to = 10, count = 200 }, theta = { from = 0, to = 5, count = 200 }";
        var grid = $"parameters = {{ {predators}, {Ranges} }}";
        var equilibria = new Computed(Study("equilibrium", BuiltIn("foraging-mode"), grid)).Points;
        var attractors = new Computed(Study("attractor", BuiltIn("foraging-mode"), grid)).Points;
        var undecided = attractors.Count(point => point.Text("regime") == "undecided");
        Assert.InRange(undecided, 0, attractors.Count / 100 - 1);
        var wrong = equilibria.Zip(attractors).Where(pair => !Agree(pair.First, pair.Second)).Take(5).ToList();
        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    /// <summary>Next to a change of stability, the orbit may be too slow to decide.</summary>
    private static bool Agree(ComputedRow equilibrium, ComputedRow attractor) => equilibrium["eig_re"] switch
    {
        < -1e-3 => attractor.Text("regime") == "equilibrium"
            && Math.Abs(attractor["C_mean"] - equilibrium["C_eq"]) < 1e-9,
        > 1e-3 => attractor.Text("regime") is "cycle" or "chaos",
        _ => equilibrium.Text("status") == "ok",
    };

    private static void AssertSameAttractor(ReferenceRow row, ComputedRow point)
    {
        var regime = row.Text["attractor"].Replace("chaotic", "chaos").Replace("-", "");
        point.AssertText("regime", regime);

        // Where the patches are alike, an attractor's mirror image is one too.
        var isMirrored = row["P1"] == row["P2"]
            && (row["N1_mean"] > row["N2_mean"]) != (point["N1_mean"] > point["N2_mean"]);
        var isRegular = regime is "cycle" or "equilibrium";
        foreach (var state in PatchStates)
        {
            var ours = isMirrored ? $"{state[0]}{(state[1] == '1' ? 2 : 1)}" : state;
            var samplingError = isRegular ? 0 : row[$"{state}_tol"];
            point.AssertClose($"{ours}_mean", row[$"{state}_mean"], isRegular ? 1e-4 : 0, samplingError);
            if (regime == "cycle")
            {
                point.AssertClose($"{ours}_min", row[$"{state}_min"], 1e-4);
                point.AssertClose($"{ours}_max", row[$"{state}_max"], 1e-4);
            }
        }

        switch (regime)
        {
            case "cycle":
                point.AssertClose("period", row["period"], 1e-4);
                break;
            case "equilibrium":
                point.AssertClose("lyapunov", row["eig_re"], 1e-4);
                break;
            case "chaos":
                point.AssertClose("lyapunov", row["lyapunov1"], 0.15);
                break;
            default:
                point.AssertClose("lyapunov", row["lyapunov1"], 1e-4, 3e-4);
                break;
        }
    }
}
