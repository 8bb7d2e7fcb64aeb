using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Computed;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

/// <summary>The thresholds of the reference tables, from coarse sweeps that say nothing of where they lie.</summary>
public class PublishedBoundaryTests
{
    [Fact]
    public void EveryHopfPointOfForagingModeIsFoundAndNoOther()
    {
        var table = ReferenceTable.Read("foraging_mode_hopf");
        using var run = TestRun.Of(Study("foraging-mode") + Cases(table, "theta", "w", "gamma"), "K=0.1:10:4");
        Assert.All(table.Index(), row =>
            Close(row.Item["crossings"] == 1 ? [row.Item["K_hopf"]] : [],
                run.Places("K", $"kind = 'hopf' and \"case\" = 'row{row.Index}'")));
        Assert.Empty(run.Curves("kind = 'fold'"));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(251)]
    public void TheMobileHopfCurveIsOneOrderedLineThroughTheReferencePoints(int count)
    {
        using var run = TestRun.Of(Study("foraging-mode"), $"K=0.1:10:{count}", $"theta=0:5:{count}");
        var curve = Assert.Single(run.Curves("kind = 'hopf'"));
        double[] thetas = [.. curve.Select(row => row["theta"])];
        Assert.Equal(thetas[0] == 0 ? thetas.Order() : thetas.OrderDescending(), thetas);
        var table = ReferenceTable.Read("foraging_mode_hopf");
        Assert.All(table.Where(row => row.Text["community"] == "mobile" && row["theta"] % 1 == 0), row =>
            Close(row["K_hopf"], curve.Single(vertex => vertex["theta"] == row["theta"])["K"]));

        // Consumers invade where sC fC(K) = mC, whatever theta is.
        Assert.All(Assert.Single(run.Curves("quantity = 'C'")), row => Close(0.5 / (0.875 * 0.95), row["K"]));
        Assert.Single(run.Curves("quantity = 'P'"));
        Assert.Equal(3, run.Curves().Count);
    }

    [Fact]
    public void TheActivityChainHasItsThresholdsInEveryPanel()
    {
        const string Panels =
            "[cases]\nA = { alpha = 0, beta = 0 }\nB = { alpha = 0.1, beta = 0.2 }\nC = { alpha = 0.2, beta = 0.1 }";
        using var run = TestRun.Of(Study("activity-chain") + Panels, "K=1:100:2");
        Close([.. Enumerable.Repeat(Chain("2A-C: K at which consumers invade"), 3)], run.Places("K", "quantity = 'C'"));
        Close([.. Enumerable.Repeat(Chain("2A-C: K at which predators invade"), 3)], run.Places("K", "quantity = 'P'"));
        Assert.Equal(6, run.Curves().Count);

        using var enriched = TestRun.Of(Study("activity-chain"), "K=1e12");
        Close(Chain("2B: limit of P as K grows"), enriched.Rows()[0]["P_eq"], 1e-8);
    }

    [Fact]
    public void TheRiskChainHasItsThresholdsItsPeakAndItsCrossings()
    {
        const string Panels = "[cases]\nA = { lambdaP = 0.05 }\nB = { lambdaP = 0, alpha = 0.2, beta = 0.1 }\n";
        using var enriched = TestRun.Of(Study("risk-chain") + Panels, "K=1:100:3", "P=1");
        Close([Chain("3B: K at which consumers invade (P=1)"), Chain("3A: K at which consumers invade (P=1)")],
            enriched.Places("K"));

        // In panel A the resource is 8 + 5 P.
        using var run = TestRun.Of($$"""
            {{Study("risk-chain")}}equations = "aboveA = R - (8 + 5*P)"
            observe = ["aboveA"]
            hydra = [{ species = "C", mortality = "P" }, { species = "R", mortality = "P" }]
            contours = { R_wrt_P = [5], aboveA_eq = [0] }
            {{Panels}}
            """, "P=0.5:15:4");
        Close([Chain("3B: P at which consumers are lost (K=80)"), Chain("3A: P at which consumers are lost (K=80)")],
            run.Places("P", "kind = 'transcritical'"));
        Close([Chain("3B: P_max (K=80)")], run.Places("P", "quantity = 'C_hydra_P'"));
        Close([Chain("3: P at which dR/dP is equal in A and B")],
            run.Places("P", "quantity = 'R_wrt_P' and \"case\" = 'B'"));
        Close([Chain("3: P at which R is equal in A and B"), 14.4],
            run.Places("P", "quantity = 'aboveA_eq' and \"case\" = 'B'"));

        var atPeak = run.Places("P", "quantity = 'C_hydra_P'")[0];
        using var peak = TestRun.Of(Study("risk-chain") + Panels, $"P={Number(atPeak)}");
        Close(Chain("3B: C at P_max"), peak.Rows()[1]["C_eq"]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(2001)]
    public void EveryExclusionOfTwoResourceIsFound(int count)
    {
        var panels = ReferenceTable.Read("two_resource_equilibria").DistinctBy(row => row.Text["panel"]).ToList();
        var cases = Cases(panels, "u0", "gamma", "lambdaP1", "lambdaP2", "alpha1", "alpha2", "beta1", "beta2");
        using var run = TestRun.Of(Study("two-resource") + cases, $"P=0:100:{count}");
        Assert.All(ReferenceTable.Read("two_resource_exclusion"), row =>
        {
            var panel = panels.FindIndex(candidate => candidate.Text["panel"] == row.Text["panel"]);
            double[] ends = [.. new[] { row["P_from"], row["P_to"] }.Where(end => end is > 0 and < 100)];
            Close(ends, run.Places("P", $"quantity = '{row.Text["species"]}' and \"case\" = 'row{panel}'"));
        });
        Assert.Empty(run.Curves("kind <> 'transcritical' or quantity is null"));
    }

    [Theory]
    [InlineData("s=0:2000:3")]
    [InlineData("s=0.001:10000:8:log")]
    [InlineData("s=10000:0.001:3000:log")]
    public void SensoryStressHasItsTranscriticalPointsAndItsFold(string range)
    {
        var table = ReferenceTable.Read("sensory_stress_thresholds");
        using var run = TestRun.Of(Study("sensory-stress") + Cases(table, "m", "n"), range);
        Assert.All(table.Index(), row =>
        {
            var scenario = $"\"case\" = 'row{row.Index}'";
            Close([row.Item["s_transcritical"]],
                run.Places("s", $"kind = 'transcritical' and quantity = 'P' and {scenario}"));
            Close(double.IsNaN(row.Item["s_fold"]) ? [] : [row.Item["s_fold"]],
                run.Places("s", $"kind = 'fold' and {scenario}"));
        });
        Assert.Equal(5, run.Curves().Count);
    }

    [Fact]
    public void PreyIsoclinesLieOnTheirClosedFormAndKeepToStableEquilibria()
    {
        var path = Repository.PathOf("configs/examples/prey-isoclines.toml");
        using var run = TestRun.OfFile(path, "w=0:5:6", "gamma=0:5:6", "theta=0");
        var curves = run.Curves("kind = 'isocline'");

        // With predators C = mP/((sP - mP betaP) aP), so without fear its isoclines are circles.
        using var folder = new ScratchFolder();
        var vertices = curves.SelectMany(curve => curve).ToList();
        var lines = vertices.Select(row => $"{Number(row["w"])},{Number(row["gamma"])}\n");
        var table = folder.Write("vertices.csv", "w,gamma\n" + string.Concat(lines));
        using var check = TestRun.Of($"{Study("foraging-mode")}points = '{table}'", "theta=0");
        Assert.All(check.Rows().Zip(vertices), pair =>
        {
            Assert.Equal("stable", pair.First.Text("regime"));
            Close(pair.Second["level"], pair.First["C_eq"]);
        });
        Assert.All(vertices.Where(row => row["gamma"] > 0.5), row =>
            Close(8.0 / 3 / row["level"], double.Hypot(row["w"], row["gamma"]), 1e-9));
        Assert.Equal(6, curves.Select(curve => curve[0]["level"]).Distinct().Count());
    }

    private static string Study(string model) => $"model = \"{model}\"\nanalysis = \"equilibrium\"\n";

    private static double Chain(string quantity) =>
        ReferenceTable.Read("chain_thresholds").Single(row => row.Text["quantity"] == quantity)["value"];
}
