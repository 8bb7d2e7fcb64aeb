using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Bumps in a state that are far narrower than the steps around them.</summary>
public class NarrowFeatureTests
{
    /// <summary>One state cannot pass a root of its rate. The first above the start is from bisection.</summary>
    [Fact]
    public void ADipInTheRateHoldsTheOrbit() => new Computed(Study(
        "attractor", Typed("N' = N*(1 - N/10) - 4*exp(-((N - 5)/0.1)^2)"), "initial.N = 0.1"))
        .Only.AssertClose("N_mean", 4.93142947, 1e-8);

    /// <summary>
    /// N grows exponentially from 0.001 to 22, and A gathers the bump's area, since its rate is N' times the bump.
    /// </summary>
    [Theory]
    [InlineData("exp(-(N - 5)^2/w^2)", 1.7724538509055159, "auto")]
    [InlineData("exp((N - 5 + w)*(5 + w - N)/w^2 - 1)", 1.7724538509055159, "auto")]
    [InlineData("exp(-abs(N - 5)/w)", 2, "dopri5")]
    [InlineData("exp(-(5*log(N/5)/w)^2)*5/N", 1.7724538509055159, "rodas5")]
    [InlineData("1/(1 + ((N - 5)/w)^6)", 2 * Math.PI / 3, "dop853")]
    [InlineData("tanh((N - 5)/w + 1) - tanh((N - 5)/w - 1)", 4, "auto")]
    [InlineData("1/(1 + exp((5 - N)/w)) - 1/(1 + exp((5 - N)/w + 3))", 3, "dop853")]
    public void ABumpGivesItsWholeArea(string bump, double area, string method) => Assert.All(
        new Computed(Study(
            "trajectory", Typed("N' = N", $"A' = N*({bump})/w"), "parameters.w = [0.1, 0.01, 1e-4]",
            "initial = { N = 0.001, A = 1 }", "time.end = 10", $"solver.method = '{method}'")).Points,
        point => point.AssertClose("A_final", 1 + area, 1e-6));

    /// <summary>
    /// With u = n ln(N/5), A gathers the integral over u: 1 for the slope of a logistic or of Gompertz's curve.
    /// </summary>
    [Theory]
    [InlineData("n/(1 + (5/N)^n)/(1 + (N/5)^n)", "auto")]
    [InlineData("n*N^n/(5^n + N^n)*(1 - N^n/(5^n + N^n))", "dop853")]
    [InlineData("n*(1 + (N/5)^-n)^-1*(1 + (N/5)^n)^-1", "dopri5")]
    [InlineData("n*(N/5)^n*exp(-(N/5)^n)", "rodas5")]
    public void AWindowBetweenSteepPowersGivesItsWholeArea(string window, string method) => Assert.All(
        new Computed(Study(
            "trajectory", Typed("N' = N", $"A' = {window}"), "parameters.n = [10, 11, 30, 100, 200]",
            "initial = { N = 0.2, A = 1 }", "time.end = 4.8", $"solver.method = '{method}'")).Points,
        point => point.AssertClose("A_final", 2, 1e-6));

    /// <summary>The steps have grown long by the time that they reach the window.</summary>
    [Theory]
    [InlineData("n/(1 + (5/N)^n)/(1 + (N/5)^n)", "[3, 4, 5, 10, 30]")]
    [InlineData("n/(t + 1)*((t + 1)/9)^n/(1 + ((t + 1)/9)^n)^2", "[30, 200]")]
    public void SoDoesOneThatIsFarFromTheStart(string window, string powers) => Assert.All(
        new Computed(Study(
            "trajectory", Typed("N' = N", $"A' = {window}"), $"parameters.n = {powers}",
            "initial = { N = 1e-6, A = 1 }", "time.end = 22")).Points,
        point => point.AssertClose("A_final", 2, 1e-6));

    [Theory]
    [InlineData("N' = N*(1 - N) - P*N^(3*a)/(1 + N^(3*a))", true)]
    [InlineData("N' = N*(1 - N) - P*N^(2*a)/(1 + N^(2*a))", false)]
    [InlineData("N' = N*(1 - N) - N*P*exp(-a*P)/(1 + N*exp(-a*P))", false)]
    [InlineData("N' = N*(1 - N) - P*N^a/(0.5^a + N^a + P^2)", false)]
    [InlineData("N' = N*(1 - N) - P*N*exp(-(N - a)^2)", true)]
    public void OnlyAModelWithSuchAFeaturePaysForIt(string rate, bool pays)
    {
        var study = StudyLoader.Parse(Study(
            "trajectory", Typed(rate, "P' = P*(N - 0.5)"), "parameters.a = [1.2, 2]", "initial = { N = 1, P = 1 }",
            "time.end = 1"));
        var solver = new OrbitSolver(ModelDynamics.Of(study), study.Solver, new SolverDefaults(1, 1e-9, 100));
        var integrator = solver.Integrator("features", loop =>
        {
            Assert.Equal(pays, !new NarrowFeatures(loop, []).RetryShare.IsConstant);
            return [];
        });
        Assert.NotNull(integrator.Usual.Pass);
    }

    /// <summary>Each side of the spike is a cubic with level ends, whose mean is half its height.</summary>
    [Fact]
    public void OneRowThatStandsOutOfAMeasuredCurveGivesItsArea() => new Computed(Study(
        "trajectory", Typed("N' = N", "A' = N*g(N)"),
        "tables.g = { x = [0, 4.99, 5, 5.01, 30], y = [0, 0, 100, 0, 0] }", "initial = { N = 0.001, A = 1 }",
        "time.end = 10")).Only.AssertClose("A_final", 2, 1e-6);
}
