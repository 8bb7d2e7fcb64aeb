using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Papers.Paper;

namespace SweepEngine.Tests.Papers;

public class AbramsTests
{
    private static readonly Dictionary<string, ReferenceRow> Attractors =
        ReferenceTable.Read("two_patch_attractors").ToDictionary(row => row.Text["case"]);

    [Fact]
    public void Figure1CuesPutThePatchesOutOfPhase()
    {
        using var run = Run("abrams-fig1");

        Assert.All(["both", "cues"], name => Assert.InRange(Correlation(run, name, from: 20), -1, -0.7));
        AssertRanges("table1-cue", run.Case("cues", "samples"), from: 70, "R1", "R2");
    }

    [Fact]
    public void Figure2WithoutCuesThePatchesCycleInStep()
    {
        using var run = Run("abrams-fig2");
        var samples = run.Rows("samples");

        Assert.All(samples.Where(row => row["t"] > 100), row => AssertClose(row["N1_t"], row["N2_t"], 1e-2));
        AssertRanges("table1-kill", samples, from: 150, "R1", "N1");
    }

    [Fact]
    public void Figure3SlowPreyAlsoEndOutOfPhase()
    {
        using var run = Run("abrams-fig3");

        Assert.All(["both", "cues"], name => Assert.InRange(Correlation(run, name, from: 150), -1, -0.7));
        AssertRanges("case2-both", run.Case("both", "samples"), from: 150, "R1", "R2");
        AssertRanges("case2-cue", run.Case("cues", "samples"), from: 150, "R1", "R2");
    }

    [Fact]
    public void Figure4EqualPatchesHaveUnequalCycles()
    {
        using var run = Run("abrams-fig4");

        AssertRanges("case2-kill", run.Rows("samples"), from: 3000, "R1", "R2", "N1", "N2");
    }

    [Fact]
    public void Figure5PreyLeaveTheRiskyPatchAtOnceAndThenCycle()
    {
        using var run = Run("abrams-fig5");

        foreach (var (name, known) in new[] { ("both", "table2A"), ("cues", "table2B") })
        {
            Assert.InRange(run.Case(name, "samples").At("t", 0.1)["N1_t"], 0, 1e-7);
            AssertRanges(known, run.Case(name, "samples"), from: 40, "R1", "R2");
        }
    }

    [Theory]
    [InlineData("abrams-table1", "both=table1-both cues=table1-cue killing=table1-kill")]
    [InlineData("abrams-table2", "both=table2A cues=table2B killing=table2C")]
    [InlineData("abrams-table3", "both=table3A cues=table3B-2 cues-other=table3B-1 killing=table3C")]
    public void TheTablesHaveTheRightResponsesAndDynamics(string study, string cases)
    {
        using var run = Run(study);

        foreach (var pair in cases.Split(' ').Select(pair => pair.Split('=')))
        {
            var (name, known) = (pair[0], pair[1]);
            var entries = ReferenceTable.Read("two_patch_tables").FindAll(row => row.Text["case"] == known);
            Assert.Equal(entries[0].Text["attractor"].Replace("-", ""), Assert.Single(run.Case(name)).Text("regime"));
            Assert.All(entries, entry =>
                Assert.Equal(entry["value"], Response(run, name, entry, "_mean"), entry["tol"]));
        }
    }

    [Fact]
    public void Table2HasTheRightEarlyResponses()
    {
        using var run = Run("abrams-table2-early");
        var names = new Dictionary<string, string>
        {
            ["table2A"] = "both",
            ["table2B"] = "cues",
            ["table2C"] = "killing",
        };

        Assert.All(ReferenceTable.Read("two_patch_early"), entry =>
            Assert.Equal(entry["value"], Response(run, names[entry.Text["case"]], entry, "_final"), 1e-7));
    }

    [Fact]
    public void WeakCouplingIsChaoticOnlyWithPredatorsThatGiveNoCues()
    {
        using var run = Run("abrams-weak-coupling");

        Assert.Equal(["equilibrium", "cycle", "chaos"], run.Rows().Select(row => row.Text("regime")));
        AssertClose(2 * Fact("two_patch_thresholds", "predator-free N"), run.Case("control")[0]["N_mean"]);
        Assert.Equal(1.5113, run.Case("killing")[0]["N_mean"], 0.03);
        Assert.Equal(1.6277, run.Case("killing")[0]["R_mean"], 0.042);
    }

    private static double Response(TestRun run, string name, ReferenceRow entry, string suffix) =>
        Assert.Single(run.Case(name, "effects"), row =>
            row.Text("quantity") == entry.Text["quantity"]["rel_".Length..] + suffix)["response"];

    private static double Correlation(TestRun run, string name, int from) =>
        run.Query($"select corr(N1_t, N2_t) as r from samples where \"case\" = '{name}' and t >= {from}")[0]["r"];

    // Samples can miss a sharp peak by a little, and the transient has not quite died away.
    private static void AssertRanges(string attractor, List<DuckRow> samples, double from, params string[] states)
    {
        var known = Attractors[attractor];
        Assert.All(states, state =>
        {
            var values = samples.Where(row => row["t"] >= from).Select(row => row[$"{state}_t"]).ToList();
            AssertClose([known[$"{state}_min"], known[$"{state}_max"]], [values.Min(), values.Max()], 0.03);
        });
    }
}
