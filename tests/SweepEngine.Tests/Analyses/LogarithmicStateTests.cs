using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>States that are written as logarithms keep the equilibria at which a species is absent.</summary>
public class LogarithmicStateTests
{
    /// <summary>Each is S' = 0.1 (1 - S) - b S I and I' = b S I - I, or a map with the same fixed points.</summary>
    [Theory]
    [InlineData("u' = 0.1*(1 - exp(u))/exp(u) - b*exp(v)", "v' = b*exp(u) - 1", Math.E)]
    [InlineData("u' = 0.1*exp(-u) - 0.1 - b*exp(v)", "v' = (b*exp(u + v) - exp(v))/exp(v)", Math.E)]
    [InlineData("u' = (0.1/10^u - 0.1 - b*10^v)/log(10)", "v' = (b*10^u - 1)/log(10)", 10)]
    [InlineData("u(t+1) = u + 0.1 - (0.1 + b*exp(v))*exp(u)", "v(t+1) = v + 0.1*(b*exp(u) - 1)", Math.E)]
    public void AnEpidemicBelowItsThresholdDiesOut(string first, string second, double basis)
    {
        string[] settings = ["initial = { u = -0.5, v = -2 }", "parameters.b = [0.5, 2]"];
        var hydra = "hydra = [{ species = 'u', mortality = 'b' }]";
        var run = new Computed(Study("equilibrium", Typed(first, second), [.. settings, hydra]));
        var (free, endemic) = (run.Points[0], run.Points[1]);
        Assert.All(run.Points, point => point.AssertText("regime", "stable"));
        free.AssertText("present", "u");
        free.AssertClose("u_eq", 0, 0, 1e-12);
        Assert.Equal(double.NaN, free["v_eq"]);
        endemic.AssertClose("u_eq", Math.Log(0.5, basis), 1e-12);
        endemic.AssertClose("v_eq", Math.Log(0.05, basis), 1e-12);
        endemic.AssertClose("u_wrt_b", -0.5 / Math.Log(basis), 1e-10);
        Assert.Contains("logarithms of densities: u, v.", Assert.Single(run.Notes));
    }

    /// <summary>Without the disease, E and I have the matrix (-2, 0.5; 2, -1), whose leading root is checked.</summary>
    [Fact]
    public void StagesThatFeedEachOtherVanishTogether()
    {
        var model = Typed(
            "infected = exp(i)",
            "S' = 5*(1 - S) - 0.5*S*infected",
            "e' = 0.5*S*exp(i - e) - 2",
            "i' = 2*exp(e - i) - 1");
        string[] settings = ["initial = { S = 1, e = -3, i = -3 }", "observe = ['infected']"];
        var point = new Computed(Study("equilibrium", model, settings)).Only;
        point.AssertText("present", "S");
        point.AssertClose("infected_eq", 0, 0);
        point.AssertClose("eig_re", (Math.Sqrt(5) - 3) / 2, 1e-12);
    }

    [Fact]
    public void ALogarithmOfZeroLeavesNoSpeciesOut()
    {
        var model = Typed("u' = 1 - exp(u)/2");
        string[] settings = ["initial.u = 0", "[cases]", "a = { u = 0 }", "b = {}", "c = { u = -1 }"];
        var run = new Computed(Study("equilibrium", model, settings));
        Assert.All(run.Points, point => point.AssertClose("u_eq", Math.Log(2), 1e-12));
    }

    [Fact]
    public void AStateThatIsAlsoReadAsItselfIsNoLogarithm()
    {
        var run = new Computed(Study("equilibrium", Typed("x' = 1 - x - exp(x)"), "initial.x = -1"));
        run.Only.AssertClose("x_eq", 0, 0, 1e-12);
        Assert.Empty(run.Notes);
    }

    [Fact]
    public void AnAttractorSaysWhyMoreTimeCannotHelp()
    {
        var run = new Computed(Study("attractor", Typed("u' = -1 - exp(u)"), "initial.u = -1", "time.end = 10"));
        Assert.Contains(run.Notes, note => note.Contains("falls without end"));
    }

    /// <summary>Those points are counted, so that the run does not advise a later end for them.</summary>
    [Fact]
    public void ThePointsThatLoseASpeciesAreToldFromThoseThatAreSlow()
    {
        var model = Typed("u' = 0.1*exp(-u) - 0.1 - b*exp(v)", "v' = b*exp(u) - 1");
        var run = new Computed(Study(
            "attractor", model, "initial = { u = -0.5, v = -4 }", "parameters.b = [0.5, 0.9, 2]"));
        Assert.Contains(run.Notes, note => note.StartsWith("2 of the undecided points", StringComparison.Ordinal));
    }
}
