using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Computed;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

public class HydraTests
{
    private const string SensoryStress = """
        model = "sensory-stress"
        analysis = "equilibrium"
        hydra = [
            { species = "H", mortality = "dH" },
            { species = "H", mortality = "b" },
            { species = "P", mortality = "dP" },
            { species = "H", mortality = "w", along = "s" },
            { species = "B", mortality = "w", along = "s" },
            { species = "P", mortality = "s" },
        ]

        """;

    [Fact]
    public void SlopesMatchTheirTable()
    {
        var table = ReferenceTable.Read("sensory_stress_equilibria");
        using var run = TestRun.Of(SensoryStress + Cases(table, "m", "n", "s"));
        (string, string)[] slopes =
            [("H", "dH"), ("H", "b"), ("P", "dP"), ("B", "s"), ("H", "s"), ("P", "s"), ("w", "s")];
        Assert.Equal(table.Count, run.Rows().Count);
        Assert.All(table.Zip(run.Rows()), pair =>
        {
            var (expected, row) = pair;
            foreach (var (of, along) in slopes)
            {
                Close(expected[$"d{of}_d{along}"], row[$"{of}_wrt_{along}"], 1e-6, 0);
            }

            Assert.Equal(expected["hydra_along_s"] == 1, row.Flag("H_hydra_w"));
            Assert.Equal(expected["dH_db"] > 0, row.Flag("H_hydra_b"));
            Assert.False(row.Flag("H_hydra_dH"));
        });
    }

    [Fact]
    public void ZonesMatchTheirTable()
    {
        var scenarios = ReferenceTable.Read("sensory_stress_thresholds");
        var withoutPredators = $"contours = {{ H_eq = [{Number((1 - 0.056 / 2.17) / 2.17)}] }}";
        using var run = TestRun.Of(
            SensoryStress + withoutPredators + Cases(scenarios, "m", "n"), "s=0.0001:2000:9:log");
        var columns = new Dictionary<string, string>
        {
            ["dH_ddH>0"] = "H_hydra_dH",
            ["dH_db>0"] = "H_hydra_b",
            ["dP_ddP>0"] = "P_hydra_dP",
            ["dH_ds*dw_ds>0"] = "H_hydra_w",
            ["H>H_no_predator"] = "H_eq",
        };
        Assert.All(ReferenceTable.Read("sensory_stress_hydra"), zone =>
        {
            var scenario = scenarios.FindIndex(row => row.Text["scenario"] == zone.Text["scenario"]);
            var column = columns[zone.Text["sense"]];
            var slice = $"\"case\" = 'row{scenario}'";
            if (column == "H_eq")
            {
                // In scenario III the prey fall to their predator-free level by a jump, at the fold.
                Close(zone["s_to"], run.Places("s", $"(quantity = 'H_eq' or kind = 'fold') and {slice}")[0]);
                return;
            }

            Close([.. new[] { zone["s_from"], zone["s_to"] }.Where(end => end > 0)],
                run.Places("s", $"quantity = '{column}' and {slice}"));
            Assert.All(run.Query($"select * from points where {slice}"), row =>
                Assert.Equal(row["s"] > zone["s_from"] && row["s"] < zone["s_to"], row.Flag(column)));
        });
    }

    [Fact]
    public void TheExampleHasTheTextbookEffectWhereItsResourceIsOvergrazed()
    {
        using var run = TestRun.OfFile(Repository.PathOf("configs/examples/hydra.toml"), "m=0.02:0.7:30", "K=1:5:30");
        var rows = run.Rows();
        Assert.All(rows.Where(row => row.Text("regime") != "stable"), row =>
            Assert.True(row.IsNull("C_wrt_m") && row.IsNull("C_hydra_m")));
        Assert.All(rows.Where(row => row.Text("regime") == "stable" && row["C_eq"] > 0), row =>
        {
            // The consumer lies on C = (1 - R/K)(1 + R), and R/(1 + R) = m + q C.
            var r = row["R_eq"];
            var hump = (row["K"] - 1 - 2 * r) / row["K"];
            Close(hump / (1 / Math.Pow(1 + r, 2) - 0.1 * hump), row["C_wrt_m"], 1e-8);
            Assert.Equal(hump > 0, row.Flag("C_hydra_m"));
        });
        Assert.InRange(rows.Count(row => row.Flag("C_hydra_m") == true), 50, 450);

        // The outline is the top of the hump, and the boundary at which the equilibrium stops being stable.
        var hopf = run.Query("select * from contours where kind = 'hopf'")
            .Select(row => (row["m"], row["K"]))
            .ToHashSet();
        var outline = run.Query("select * from contours where kind = 'hydra'").ToLookup(row =>
            hopf.Contains((row["m"], row["K"])));
        Assert.NotEmpty(outline[true]);
        Assert.NotEmpty(outline[false]);
        Assert.All(outline[false], row =>
        {
            var k = row["K"];
            Close((k - 1) / (k + 1) - 0.1 * Math.Pow(k + 1, 2) / (4 * k), row["m"], 1e-9, 1e-10);
        });
    }

    [Fact]
    public void ASlopeThatIsZeroByStructureIsNeverAHydraEffect()
    {
        // The top predator alone fixes the density of its prey.
        using var run = TestRun.Of("""
            model = "foraging-mode"
            analysis = "equilibrium"
            hydra = [{ species = "C", mortality = "mC" }, { species = "P", mortality = "mP" }]
            """, "theta=0", "K=0.1:8:40", "w=0.5:3:40");
        var counts = run.Query("""
            select count(*) filter (present = 'R+C+P' and C_wrt_mC = 0) as fixed,
                count(*) filter (present = 'R+C+P') as chains,
                count(*) filter (present <> 'R+C+P' and (P_wrt_mP <> 0 or P_hydra_mP)) as absent
            from points where regime = 'stable'
            """)[0];
        Assert.Equal((counts["chains"], 0), (counts["fixed"], counts["absent"]));
        Assert.True(counts["chains"] > 1000);
    }

    [Fact]
    public void AConservedTotalIsKept()
    {
        using var run = TestRun.Of("""
            analysis = "equilibrium"
            equations = "dS/dt = g*I - b*S*I\ndI/dt = b*S*I - g*I"
            parameters = { b = 2, g = 1 }
            initial = { S = 2.9, I = 0.1 }
            hydra = [{ species = "I", mortality = "g" }]
            """);
        Close(-0.5, run.Rows()[0]["I_wrt_g"]);
    }
}
