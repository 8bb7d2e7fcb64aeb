using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Papers.Paper;

namespace SweepEngine.Tests.Papers;

public class NgTests
{
    private const string Coarse = "stress=0:1:1001";

    [Fact]
    public void Figure3PredationPeaksAndOnlyScenarioTwoGrazesLessAtFirst()
    {
        using var run = Run("ng-fig3", Coarse);
        var (one, two) = (run.Case("I"), run.Case("II"));

        Assert.Equal(("rises falls", "rises"), (one.Course("w_eq"), one.Course("v_eq")));
        Assert.Equal(("rises falls", "falls rises"), (two.Course("w_eq"), two.Course("v_eq")));
        AssertTurningPoints(run, "I", "II", 1744.683, "w", "v");

        var unstressed = ReferenceTable.Read("sensory_stress_equilibria")[0];
        Assert.All(["v", "w"], name => AssertClose(unstressed[name], one[0][$"{name}_eq"]));
        Assert.All(["v", "w"], name => AssertClose(unstressed[$"{name}_as_printed"], one[0][$"{name}_printed_eq"]));
    }

    [Fact]
    public void Figure4TheCascadeFirstStrengthensInScenarioTwoWhosePredatorsPeakTwice()
    {
        using var run = Run("ng-fig4", Coarse);

        Assert.Equal(["falls", "falls rises", "rises falls"], Courses(run.Case("I")));
        Assert.Equal(["rises falls", "falls rises", "rises falls rises falls"], Courses(run.Case("II")));
        Assert.Equal(0.88345, run.Case("I")[0]["B_eq"], 1e-5);
        Assert.Equal(0.20363, run.Case("II")[0]["B_eq"], 1e-5);
        Assert.All(["I", "II"], scenario => Assert.InRange(run.Case(scenario)[^1]["P_eq"], 0.9e-4, 1.2e-4));
        AssertTurningPoints(run, "I", "II", 1744.683, "B", "H", "P");
    }

    [Fact]
    public void Figure5PredationFallsAndGrazingRises()
    {
        using var run = Run("ng-fig5", "stress=0:1:101");

        Assert.All(["III", "IV"], name =>
            Assert.Equal(("falls", "rises"), (run.Case(name).Course("w_eq"), run.Case(name).Course("v_eq"))));
    }

    [Fact]
    public void Figure6TheCascadeWeakensAndOnlyScenarioThreeHasPeaks()
    {
        using var run = Run("ng-fig6", "stress=0:1:101");

        Assert.Equal(["falls", "rises falls", "rises falls"], Courses(run.Case("III")));
        Assert.Equal(["falls", "falls", "falls"], Courses(run.Case("IV")));
        AssertTurningPoints(run, "III", "IV", 0.164267, "H", "P");
    }

    [Fact]
    public void TheHydraMapHasThePapersZonesAndNoTextbookOne()
    {
        using var run = Run("ng-hydra", "s=0.1:1700:150:log", "m=0.2:2:4");
        var zones = ReferenceTable.Read("sensory_stress_hydra");
        (string, string)[] senses =
            [("H_hydra_w", "dH_ds*dw_ds>0"), ("H_hydra_b", "dH_db>0"), ("H_hydra_dH", "dH_ddH>0")];

        foreach (var (scenario, m) in new[] { ("I", 2), ("II", 0.2) })
        {
            var rows = run.Rows().FindAll(row => row["m"] == m);
            Assert.Equal(150, rows.Count);
            foreach (var (column, sense) in senses)
            {
                var zone = zones.Single(row => row.Text["scenario"] == scenario && row.Text["sense"] == sense);
                Assert.All(rows, row =>
                    Assert.Equal(row["s"] > zone["s_from"] && row["s"] < zone["s_to"], row.Flag(column)));
            }
        }
    }

    [Fact]
    public void ScenarioThreeIsBistableBetweenTheTranscriticalPointAndTheFold()
    {
        using var run = Run("ng-bistability", "s=0:0.25:51");
        var known = ReferenceTable.Read("sensory_stress_thresholds").Single(row => row.Text["scenario"] == "III");

        bool IsBistable(double s) => s > known["s_transcritical"] && s < known["s_fold"];
        Assert.All(run.Rows(), row => Assert.Equal(IsBistable(row["s"]) ? 2 : 1, row["stable_count"]));
        AssertClose([known["s_fold"]], run.Rows("contours").Boundaries("fold", "s"));
    }

    private static string[] Courses(List<DuckRow> rows) =>
        [rows.Course("B_eq"), rows.Course("H_eq"), rows.Course("P_eq")];

    private static void AssertTurningPoints(TestRun run, string first, string second, double end, params string[] names)
    {
        var known = ReferenceTable.Read("sensory_stress_extrema")
            .FindAll(row => (row.Text["scenario"] == first || row.Text["scenario"] == second)
                && names.Contains(row.Text["quantity"]));
        Assert.NotEmpty(known);
        Assert.All(known, turn =>
        {
            var nearest = run.Case(turn.Text["scenario"]).MinBy(row => Math.Abs(row["stress"] * end - turn["s"]));
            AssertClose(turn["value"], nearest[$"{turn.Text["quantity"]}_eq"], 1e-3);
        });
    }
}
