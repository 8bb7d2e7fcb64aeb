using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

public class EffectsTests
{
    private const string RiskChain = """
        model = "risk-chain"
        analysis = "equilibrium"
        [cases]
        fear = { lambdaP = 0, alpha = 0.2 }
        neither = { lambdaP = 0 }
        both = { alpha = 0.2 }
        killing = { alpha = 0 }
        [effects]
        control = "neither"
        both = "both"
        trait = "fear"
        density = "killing"
        """;

    [Fact]
    public void APredatorsEffectIsSplitIntoTraitDensityAndInteraction()
    {
        using var run = TestRun.Of(RiskChain, "P=0:4:5", "K=80,200");
        var rows = run.Query("select * from effects where quantity = 'R_eq'");
        Assert.Equal(["point", "P", "K", "case", "quantity", "response"], rows[0].Names);
        Assert.Equal(40, rows.Count);

        // R = (mC + lambdaP P) exp(alpha P)/(eC lambdaC).
        Assert.All(rows, row =>
        {
            var fear = Math.Exp(0.2 * row["P"]) - 1;
            var killing = 0.05 * row["P"] / 0.08;
            var expected = row.Text("case") switch
            {
                "fear" => fear,
                "killing" => killing,
                "both" => (1 + fear) * (1 + killing) - 1,
                _ => fear * killing,
            };
            Close(expected, row["response"]);
        });
        var joined = run.Query("""
            select e."case" as effect, p."case" as own, abs(e.P - p.P) + abs(e.K - p.K) as gap
            from effects e join points p using (point)
            """);
        Assert.All(joined, row =>
            Assert.Equal((row.Text("effect").Replace("interaction", "both"), 0), (row.Text("own"), row["gap"])));
    }

    [Fact]
    public void TwoPatchResponsesMatchTheirTable()
    {
        var settings = ReferenceTable.Read("two_patch_attractors");
        var table = ReferenceTable.Read("two_patch_tables");
        settings.RemoveAll(setting => !table.Exists(row => row.Text["case"] == setting.Text["case"]));
        string Case(string name) => $"row{settings.FindIndex(setting => setting.Text["case"] == name)}";
        using var run = TestRun.Of($$"""
            model = "two-patch"
            analysis = "attractor"
            observe = ["N", "R"]
            effects = { control = "{{Case("mN0.001-none")}}" }
            {{Analyses.Computed.Cases(settings, "mN", "P1", "P2", "kill", "cue", "R1_0", "R2_0", "N1_0", "N2_0")}}
            """);

        // Without predators the totals are these, whatever the rate of movement.
        var control = table.Where(row => row.Text["case"] == "mN0.001-none")
            .ToDictionary(row => row.Text["quantity"], row => row["value"]);
        Assert.All(table.Where(row => row.Text["case"] != "mN0.001-none"), row =>
        {
            var quantity = row.Text["quantity"];
            var wanted = $"\"case\" = '{Case(row.Text["case"])}' and quantity = '{quantity.Split('_')[1]}_mean'";
            var response = Assert.Single(run.Query($"select * from effects where {wanted}"))["response"];
            var value = control.TryGetValue(quantity, out var total) ? total * (1 + response) : response;
            Close(row["value"], value, 0, row["tol"]);
        });
    }

    [Fact]
    public void AControlOfZeroGivesNull()
    {
        using var run = TestRun.Of(RiskChain, "P=1", "K=5,9");
        Assert.Equal([null, null, null, null, -1.0, -1.0, -1.0, 1.0],
            run.Query("select * from effects where quantity = 'C_eq'").Select(row => row.Value("response")));
    }

    [Fact]
    public void GroupsOfCasesStayTogetherAcrossParts()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = "f = x + a"
            parameters = { x = { from = 1, to = 2, count = 100000 }, a = 0 }
            cases = { one = { a = 1 }, two = { a = 2 }, none = { a = 0 } }
            effects = { control = "none" }
            """);
        var all = run.Query("select count(*) as n, max(abs(response*x - (point % 3 + 1))) as error from effects")[0];
        Assert.Equal(200000, all["n"]);
        Assert.InRange(all["error"], 0, 1e-12);
    }

    [Fact]
    public void PreyAboveTheirPredatorFreeLevelHaveAPositiveResponse()
    {
        var table = ReferenceTable.Read("sensory_stress_equilibria").FindAll(row => row.Text["scenario"] == "II");
        using var run = TestRun.Of("""
            model = "sensory-stress"
            analysis = "equilibrium"
            cases = { without = { b = 0 }, with = { b = 0.1 } }
            effects = { control = "without" }
            """, "m=0.2", "s=" + string.Join(',', table.Select(row => row.Text["s"])));
        Assert.Equal(table.Select(row => row["hydra_vs_no_predator"] == 1),
            run.Query("select * from effects where quantity = 'H_eq'").Select(row => row["response"] > 0));
    }

    [Theory]
    [InlineData("[[hydra]]\nspecies = \"Q\"\nmortality = \"mC\"", "Q")]
    [InlineData("[cases]\na = { K = 1 }\nb = { K = 2 }\n[effects]\ncontrol = \"untreated\"", "untreated")]
    [InlineData("[tables]\ng = \"unsorted.csv\"", "unsorted.csv")]
    [InlineData("[tables]\ng = \"words.csv\"", "plenty")]
    public void ARequestThatCannotBeMetIsRefusedByNameBeforeTheRun(string request, string name)
    {
        using var folder = new ScratchFolder();
        folder.Write("unsorted.csv", "x,y\n0,1\n2,2\n1,3\n");
        folder.Write("words.csv", "x,y\n0,1\n1,plenty\n2,3\n");
        var study = folder.Write("study.toml", "model = \"risk-chain\"\nanalysis = \"equilibrium\"\n" + request);
        Assert.Contains(name, Outcome.OfSweep("run", study, "--out", folder["out"]).Expect(2).Error);
        Assert.False(Directory.Exists(folder["out"]));
    }
}
