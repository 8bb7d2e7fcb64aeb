using MathNet.Numerics;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Properties;
using SweepEngine.Tests.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>A formula that is 0/0 has its limit there, in values, Jacobians and slopes.</summary>
public class RemovableSingularityTests(ITestOutputHelper output)
{
    private const string Maturation = "if(nu > 0, (nu - mu)/(1 - z^(1 - mu/nu)), 0)";

    private const string Fixed = "sigma = 0.5, M = 1, H = 3, T = 0.1, z = 0.1, delta = 0.1, Rmax = 100";

    /// <summary>De Roos's stage-structured biomass model. With equal stages it rests where nu = mu.</summary>
    private static string Biomass(string maturation) => Typed(
        "nu = sigma*M*R/(H + R) - T",
        $"mat = {maturation}",
        "R' = delta*(Rmax - R) - M*R/(H + R)*(J + A)",
        "J' = max(nu, 0)*A + nu*J - mat*J - mu*J",
        "A' = mat*J + min(nu, 0)*A - mu*A") + "initial = { R = 10, J = 1, A = 1 }\n";

    /// <summary>Production balances mortality, and J/A = -ln z.</summary>
    private static double Juveniles(double mu, double z = 0.1)
    {
        var fed = (mu + 0.1) / 0.5;
        var biomass = 0.1 * (100 - 3 * fed / (1 - fed)) / fed;
        return biomass * Math.Log(z) / (Math.Log(z) - 1);
    }

    [Theory]
    [InlineData(Maturation)]
    [InlineData("if(nu > 0, 1/(exp(log(z)*(nu - mu)/nu) - 1)*(mu - nu), 0)")]
    public void TheBiomassModelHasOneStableStateAndItsSlope(string maturation)
    {
        var parameters = $"parameters = {{ mu = {{ from = 0.005, to = 0.38, step = 0.005 }}, {Fixed} }}";
        var hydra = "hydra = [{ species = 'J', mortality = 'mu' }]";
        Assert.All(new Computed(Study("equilibrium", Biomass(maturation), parameters, hydra)).Points, point =>
        {
            var mu = point["mu"];
            point.AssertClose("J_eq", Juveniles(mu), 1e-9);
            point.AssertClose("stable_count", 1, 0);
            point.AssertClose("J_wrt_mu", (Juveniles(mu + 1e-7) - Juveniles(mu - 1e-7)) / 2e-7, 1e-6);
        });
    }

    [Theory]
    [InlineData("attractor", "J_mean")]
    [InlineData("trajectory", "J_final")]
    public void AnOrbitComesToRestOnTheSingularity(string analysis, string column)
    {
        var parameters = $"parameters = {{ mu = 0.025, {Fixed} }}";
        var point = new Computed(Study(analysis, Biomass(Maturation), parameters, "time.end = 5000")).Only;
        point.AssertClose(column, Juveniles(0.025), 1e-6);
    }

    [Fact]
    public void TheTaylorMethodComesToRestOnTheSingularity()
    {
        var model = Typed("x' = 1 - x/(1 - exp(-x))");
        string[] settings = ["initial.x = [-3, 2]", "time.end = 200", "solver.method = 'taylor'"];
        var points = new Computed(Study("trajectory", model, settings)).Points;
        Assert.All(points, point => point.AssertClose("x_final", 0, 0, 1e-10));
    }

    [Fact]
    public void RandomBiomassModelsMatchTheirClosedForm() => Trials.Hold(output, 0, random =>
    {
        var draws = Enumerable.Range(0, 60).Select(_ => new Dictionary<string, double>
        {
            ["mu"] = random.Decades(-3, -0.45),
            ["z"] = random.Decades(-4, -0.05),
        });
        var parameters = $"parameters = {{ {Fixed.Replace("z = 0.1, ", "")} }}";
        bool IsRight(ComputedRow point) =>
            point["stable_count"] == 1 && Math.Abs(point["J_eq"] / Juveniles(point["mu"], point["z"]) - 1) < 1e-9;
        var points = Trials.Run("equilibrium", Biomass(Maturation), draws, parameters).Points;
        return points.Select(point => IsRight(point) ? null : point.ToString());
    });

    /// <summary>The limits and slopes are the first two terms of each series.</summary>
    [Theory]
    [InlineData("x/(1 - exp(-x))", 0, 1, 0.5)]
    [InlineData("0.1*(x + 40)/(1 - exp(-(x + 40)/10))", -40, 1, 0.05)]
    [InlineData("(2.5 - 0.1*x)/(exp(2.5 - 0.1*x) - 1)", 25, 1, 0.05)]
    [InlineData("3/x*(1 - exp(-2*x))", 0, 6, -6)]
    [InlineData("(1 - exp(-1000*x))/x", 0, 1000, -5e5)]
    [InlineData("(x - 3)/(log(x) - log(3))", 3, 3, 0.5)]
    [InlineData("(x^2 - 1)/(x - 1)", 1, 2, 1)]
    [InlineData("(x - 1)/(x^2 - 1)", 1, 0.5, -0.25)]
    [InlineData("sin(x)/x", 0, 1, 0)]
    [InlineData("(1 - cos(x))/x^2", 0, 0.5, 0)]
    [InlineData("1/x - 1/(exp(x) - 1)", 0, 0.5, -1.0 / 12)]
    [InlineData("x*(1 - exp(-x))/x", 0, 0, 1)]
    [InlineData("x/(1 - exp(-x))*log(1 + x)/x", 0, 1, 0)]
    public void AQuotientHasItsLimitAndItsSlope(string formula, double at, double limit, double slope)
    {
        foreach (var offset in new[] { 0, 1e-15, -1e-12 })
        {
            var (value, derivative) = Evaluate(formula, at + offset);
            Assert.Equal(limit + slope * offset, value, 1e-9 * (1 + Math.Abs(limit)));
            Assert.Equal(slope, derivative, 1e-6 * (1 + Math.Abs(slope)));
        }
    }

    [Theory]
    [InlineData("(x - 1)/(x^2 - 1)", -1.00001, -1e5)]
    [InlineData("(x + 1e-6)/x", 1e-8, 101)]
    [InlineData("x/(x + 1e-9)", 1e-9, 0.5)]
    [InlineData("1e9 + 1e-3/x", 1e-12, 2e9)]
    [InlineData("abs(x)/x", -1e-9, -1)]
    [InlineData("1/(1 + 1/x)", 0, 0)]
    public void PolesAndJumpsStay(string formula, double at, double expected) =>
        Assert.Equal(expected, Evaluate(formula, at).Value, 1e-9 * Math.Abs(expected));

    [Fact]
    public void AStartOnTheSingularityIsAnOrdinaryOne()
    {
        var text = Study("trajectory", Typed("x' = x/(exp(x) - 1)"), "initial.x = 0", "time.end = 1");
        Assert.Empty(Loading.Parse(text).Warnings);

        // The time taken is the integral of (exp(x) - 1)/x, whose series has the terms x^k / (k k!).
        var x = new Computed(text).Only["x_final"];
        var terms = Enumerable.Range(1, 20).Select(k => Math.Pow(x, k) / k / SpecialFunctions.Factorial(k));
        Assert.Equal(1, terms.Sum(), 1e-6);
    }

    [Fact]
    public void ThetaLogisticGrowthBecomesGompertzGrowth()
    {
        var model = Typed("N' = N*(1 - (N/10)^theta)/theta - 0.5*N");
        var points = new Computed(Study("equilibrium", model, "initial.N = 1", "parameters.theta = [0, 1e-15]")).Points;
        Assert.All(points, point => point.AssertClose("N_eq", 10 * Math.Exp(-0.5), 1e-10));
    }

    /// <summary>This quotient has a pole unless two parameters happen to be equal, as they are here.</summary>
    [Fact]
    public void RoundingIsNotTakenForARoot()
    {
        var model = Biomass(Maturation.Replace("(nu - mu)", "(nu - same)"));
        var parameters = $"parameters = {{ mu = 0.025, same = 0.025, {Fixed} }}";
        new Computed(Study("equilibrium", model, parameters)).Only.AssertText("status", "no-convergence");
    }

    /// <summary>Each term is 0 at the pole, and within rounding of it.</summary>
    [Theory]
    [InlineData("min(2, 3/(1 - p)) - 2")]
    [InlineData("min(2, 3*N/(1 - p)) - 2")]
    [InlineData("exp(-2/(1 - p))")]
    [InlineData("1/(1 + 3/(1 - p))")]
    public void AHarmlessPoleLeavesARootStanding(string term)
    {
        var model = Typed($"N' = N*(4 - N + {term})");
        var run = new Computed(Study("equilibrium", model, "initial.N = 1", "parameters.p = [0.9999999999999999, 1]"));
        Assert.Equal([4, 4], run.Points.Select(point => Math.Round(point["N_eq"], 9)));
    }

    private static (double Value, double Slope) Evaluate(string formula, double x)
    {
        var text = $"analysis = 'evaluate'\nequations = 'f = {formula}'\nparameters.x = [{Computed.Number(x)}, 0.5]";
        var model = Loading.Parse(text).Model;
        var function = model.Find("f");
        var slope = Derivative.Of([function], model.Parameters[0])[0];
        var results = new Interpreter(model.Parameters, [function, slope]).Evaluate(x);
        return (results[0], results[1]);
    }
}
