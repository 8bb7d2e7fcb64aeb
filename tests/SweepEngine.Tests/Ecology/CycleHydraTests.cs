using SweepEngine.Tests.Analyses;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

public class CycleHydraTests
{
    private const string Predation = """
        analysis = "attractor"
        equations = '''
        eaten = 5*R/(1 + 15*R)
        risk = 5*C/(1 + 15*R)
        dR/dt = 0.5*R*(1 - R/K) - eaten*C
        dC/dt = (0.5*eaten - m)*C
        '''
        parameters = { K = 0.2, m = 0.05 }
        initial = { R = 0.05, C = 0.1 }
        hydra = [{ species = "C", mortality = "m" }, { species = "R", mortality = "risk", along = "K" }]

        """;

    [Fact]
    public void SlopesOfTheMeanOverACycleMatchAnIndependentSolver()
    {
        var table = ReferenceTable.Read("cycle_mean_slopes");
        Assert.All(table.Zip(new Computed(Predation + Computed.Cases(table, "K", "m")).Points), pair =>
        {
            var (expected, row) = pair;
            row.AssertText("regime", "cycle");
            row.AssertClose("C_wrt_m", expected["dC_dm"], 0.001);
            row.AssertClose("R_wrt_K", expected["dR_dK"], 0.001);
            Assert.Equal(expected["dC_dm"] > 0 ? 1 : 0, row["C_hydra_m"]);

            // Over a cycle the prey's risk balances its growth, 0.5 (1 - R/K).
            // The table's last digit is worth 2e-5 of its slope.
            var risk = 0.5 * (expected["R_mean"] / row["K"] - expected["dR_dK"]) / row["K"];
            row.AssertClose("risk_wrt_K", risk, 0.001, 2e-5);
            Assert.Equal(risk * expected["dR_dK"] > 0 ? 1 : 0, row["R_hydra_risk"]);
        });
    }

    [Fact]
    public void TheZoneCoversTheCyclesAndSlopesAreExactAtRest()
    {
        using var run = TestRun.Of(Predation, "m=0.06:0.12:25");
        var rows = run.Rows();
        Assert.All(rows.Where(row => row.Text("regime") == "equilibrium"), row =>
        {
            var prey = row["m"] / (2.5 - 15 * row["m"]);
            Close(0.1 * (10 - 150 * prey) * 2.5 / Math.Pow(2.5 - 15 * row["m"], 2), row["C_wrt_m"], 1e-8);
        });

        // The Hopf point, at which the prey stand at the top of their hump, is m = 1/12.
        Assert.All(rows, row => Assert.Equal(row["m"] < 1.0 / 12, row.Flag("C_hydra_m")));
        Close(1.0 / 12, Assert.Single(run.Places("m", "quantity = 'C_hydra_m'")), 0, 0.0025);
    }

    [Theory]
    [InlineData("p", "[0, 1e-7, 0.5, -2]", 0.5)]
    [InlineData("1e-9*p", "[3]", 0)]
    [InlineData("abs(p - 1)", "[1]", double.NaN)]
    [InlineData("abs(p - 1)", "[1.0005]", 0.5)]
    [InlineData("if(p > 1, 1, 0) - p", "[1, 1.00002]", double.NaN)]
    public void ASlopeIsGivenWhereTheMeanIsSmoothAndNowhereElse(string gain, string values, double slope)
    {
        // The circle's mean of x^2 is 1/2.
        var points = new Computed($$"""
            analysis = "attractor"
            equations = '''
            dx/dt = x*(1 - x^2 - y^2) - y
            dy/dt = y*(1 - x^2 - y^2) + x
            dz/dt = (3 + {{gain}})*x^2 - z
            '''
            parameters = { p = {{values}} }
            initial = { x = 0.5, y = 0, z = 1 }
            hydra = [{ species = "z", mortality = "p" }]
            """).Points;
        Assert.All(points, row =>
        {
            Assert.Equal(slope, row["z_wrt_p"], 3);
            Assert.Equal(double.IsNaN(slope) ? double.NaN : Math.Sign(slope), row["z_hydra_p"]);
        });
    }

    [Fact]
    public void NeutralAndForcedCyclesHaveSlopesToo()
    {
        // Volterra's principle: the means are R = m/0.2 and C = (2 - h)/0.5.
        var neutral = new Computed("""
            analysis = "attractor"
            equations = "dR/dt = (2 - h)*R - 0.5*R*C\ndC/dt = 0.2*R*C - m*C"
            parameters = { h = 0.1, m = 0.6 }
            initial = { R = 5, C = 2 }
            hydra = [
                { species = "C", mortality = "m" },
                { species = "R", mortality = "m" },
                { species = "C", mortality = "h" },
            ]
            """).Only;
        Assert.Equal((0, 0), (neutral["C_wrt_m"], neutral["C_hydra_m"]));
        neutral.AssertClose("R_wrt_m", 5, 1e-3);
        neutral.AssertClose("C_wrt_h", -2, 1e-3);

        new Computed("""
            analysis = "attractor"
            equations = "dN/dt = N*(2 + sin(t) - m - 4*N)"
            parameters = { m = 0.5 }
            initial = { N = 1 }
            hydra = [{ species = "N", mortality = "m" }]
            """).Only.AssertClose("N_wrt_m", -0.25, 1e-3);
    }

    [Fact]
    public void ASlopeAlongAParameterThatIsNearlyZeroIsNotLostInTheNoise()
    {
        // A harvest H on top of m has the slope that m has.
        var expected = ReferenceTable.Read("cycle_mean_slopes").MaxBy(row => row["K"]);
        var study = Predation.Replace("- m)", "- m - H)").Replace("mortality = \"m\"", "mortality = \"H\"")
            .Replace("K = 0.2, m = 0.05", $"K = {expected.Text["K"]}, m = {expected.Text["m"]}, H = [0, 1e-9, 1e-6]");
        Assert.All(new Computed(study).Points, row => row.AssertClose("C_wrt_H", expected["dC_dm"], 0.01));
    }

    [Fact]
    public void ChaosHasNoSlope()
    {
        var row = new Computed("""
            analysis = "attractor"
            equations = "dx/dt = 10*(y - x)\ndy/dt = x*(28 - z) - y\ndz/dt = x*y - b*z"
            parameters = { b = 2.6667 }
            initial = { x = 1, y = 1, z = 1 }
            hydra = [{ species = "z", mortality = "b" }]
            """).Only;
        row.AssertText("regime", "chaos");
        Assert.Equal((double.NaN, double.NaN), (row["z_wrt_b"], row["z_hydra_b"]));
    }
}
