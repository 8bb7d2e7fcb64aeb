using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Fixed points of maps that are known in closed form.</summary>
public class FixedPointTests
{
    private static Computed Solve(string model, params string[] settings) => new(Study("equilibrium", model, settings));

    [Fact]
    public void AHarvestedRickerStockShowsAHydraEffectUntilItDoublesItsPeriod()
    {
        var points = Solve(
            Typed("N(t+1) = (1 - h)*N*exp(r*(1 - (1 - h)*N))"), "initial.N = 0.5",
            "hydra = [{ species = 'N', mortality = 'h' }]",
            "parameters = { r = { from = 0.21, to = 4, count = 90 }, h = { from = 0, to = 0.95, count = 80 } }").Points;
        Assert.All(points, point =>
        {
            var r = point["r"];
            var kept = 1 - point["h"];
            var net = r + Math.Log(kept);
            point.AssertClose("N_eq", Math.Max(net, 0) / r / kept, 1e-10);
            point.AssertClose("eig_re", net > 0 ? 1 - net : Math.Exp(net), 0, 1e-11);
            point.AssertText("regime", net < 2 ? "stable" : "unstable");
            if (net < 2)
            {
                point.AssertClose("N_wrt_h", net > 0 ? (net - 1) / (r * kept * kept) : 0, 1e-9, 1e-12);
                point.AssertClose("N_hydra_h", net > 1 ? 1 : 0, 0);
            }
        });
    }

    [Fact]
    public void TheLogisticMapKeepsItsPositiveFixedPointThroughChaos() => Assert.All(
        Solve(Typed("x(t+1) = r*x*(1 - x)"), "initial.x = 0.1", "parameters.r = [0.5, 1, 2, 3, 3.5, 4]").Points,
        point =>
        {
            point.AssertClose("x_eq", Math.Max(1 - 1 / point["r"], 0), 1e-13);
            point.AssertText("regime", point["r"] switch { 1 or 3 => "neutral", < 3 => "stable", _ => "unstable" });
        });

    [Fact]
    public void NicholsonAndBaileysPairSpiralsOutwards()
    {
        var model = Typed("H(t+1) = L*H*exp(-0.1*P)", "P(t+1) = H*(1 - exp(-0.1*P))");
        Assert.All(Solve(model, "initial = { H = 5, P = 5 }", "parameters.L = [1.1, 2, 10]").Points, point =>
        {
            // The trace is 1 + g and the determinant L g.
            var growth = point["L"];
            var g = Math.Log(growth) / (growth - 1);
            point.AssertClose("P_eq", 10 * Math.Log(growth), 1e-12);
            point.AssertClose("eig_re", (1 + g) / 2, 1e-11);
            point.AssertClose("eig_im", Math.Sqrt(growth * g - (1 + g) * (1 + g) / 4), 1e-10);
            point.AssertText("regime", "unstable");
        });
    }

    [Fact]
    public void ATotalThatAMapConservesHasNoMultiplier()
    {
        var point = Solve(Typed("A(t+1) = 0.9*A + 0.3*B", "B(t+1) = 0.1*A + 0.7*B"), "initial = { A = 1, B = 7 }").Only;
        point.AssertClose("A_eq", 6, 1e-13);
        point.AssertClose("eig_re", 0.6, 1e-13);
    }

    [Fact]
    public void AStageStructuredPopulationVanishesAsAWhole()
    {
        var model = Typed("J(t+1) = f*A/(1 + A)", "A(t+1) = 0.5*J + 0.5*A", "catch(t+1) = catch + A");
        var points = Solve(model, "initial = { J = 1, A = 1, catch = 0 }", "parameters.f = [0.5, 3]").Points;
        Assert.Equal(["none", "J+A"], points.Select(point => point.Text("present")));
        points[0].AssertClose("eig_re", 0.25 + Math.Sqrt(0.3125), 1e-13);
        points[1].AssertClose("A_eq", 2, 1e-13);
    }

    [Fact]
    public void OfStrongCompetitorsOneWins()
    {
        var model = Typed(
            "x(t+1) = x*exp(0.5*(1 - x - 1.5*(y + z)))", "y(t+1) = y*exp(0.5*(1 - y - 1.5*(x + z)))",
            "z(t+1) = z*exp(0.5*(1 - z - 1.5*(x + y)))");
        Solve(model, "initial = { x = 0.3, y = 0.5, z = 0.2 }").Only.AssertText("present", "y");
    }

    [Fact]
    public void AnEpidemicInGenerationsEndsWhereItsStartLeads()
    {
        var model = Typed("S(t+1) = S*exp(-2*I)", "I(t+1) = S*(1 - exp(-2*I))");
        var spared = Enumerable.Range(0, 200).Aggregate(0.0, (s, _) => 0.99 * Math.Exp(-2 * (1 - s)));
        Solve(model, "initial = { S = 0.99, I = 0.01 }").Only.AssertClose("S_eq", spared, 1e-10);
    }
}
