using SweepEngine.Kernels.Cpu;
using SweepEngine.Studies;
using SweepEngine.Tests.Analyses;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Gpu;

/// <summary>
/// The attractor search in single precision, whose equilibria and cycles keep the accuracy of double.
/// </summary>
public class SingleAttractorTests
{
    /// <summary>Its cycle is a circle of radius sqrt(m) and period 2 pi, with the multiplier exp(-4 pi m).</summary>
    private static readonly string Hopf = Typed("q = x^2 + y^2", "x' = x*(m - q) - y", "y' = y*(m - q) + x");

    [Fact]
    public void ACycleThatIsFoundInSingleIsClosedInDouble()
    {
        var study = Single(RosenzweigMacArthur, "parameters.K = 0.2", "initial = { R = 0.05, C = 0.1 }");

        Assert.Empty(StudyLoader.Parse(study).Warnings);
        Assert.InRange(ShareInDouble(study), 0, 0.25);
        new Computed(study).Only.AssertClose("period", 73.4705, 1e-5);
    }

    /// <summary>The last multiplier is too near 1 for a matrix in single precision.</summary>
    [Theory]
    [InlineData(0.7, 3e-8)]
    [InlineData(0.03, 3e-7)]
    [InlineData(1e-4, 1e-4)]
    public void ACycleHasMoreDigitsThanAFloat(double m, double sizeError)
    {
        var study = Single(Hopf, $"parameters.m = {Computed.Number(m)}", "initial = { x = 0.5, y = 0 }");
        var point = new Computed(study).Only;

        point.AssertClose("period", 2 * Math.PI, 2e-8);
        point.AssertClose("x_max", Math.Sqrt(m), sizeError);
    }

    [Fact]
    public void TheExponentOfAForcedCycleComesFromDouble()
    {
        var study = Single(Typed("x' = sin(t) - k * x"), "parameters.k = [0.1, 0.3]", "initial.x = 1");

        Assert.All(new Computed(study).Points, point =>
        {
            point.AssertClose("lyapunov", -point["k"], 1e-8);
            point.AssertClose("x_max", 1 / Math.Sqrt(1 + point["k"] * point["k"]), 1e-7);
        });
    }

    [Fact]
    public void ANeutralCycleIsSearchedAgainInDouble() =>
        new Computed(Single(LotkaVolterra, "initial = { R = 50, C = 4 }")).Only.AssertClose("R_max", 50, 1e-6);

    [Fact]
    public void ATorusIsSearchedAgainInDouble()
    {
        var twoCircles = Typed(
            "x' = x*(1 - x^2 - y^2) - y", "y' = y*(1 - x^2 - y^2) + x",
            "u' = u*(1 - u^2 - v^2) - sqrt(2)*v", "v' = v*(1 - u^2 - v^2) + sqrt(2)*u");
        var study = Single(twoCircles, "initial = { x = 0.5, y = 0, u = 0.5, v = 0 }");
        var point = new Computed(study).Only;

        point.AssertText("regime", "quasiperiodic");
        point.AssertClose("u_max", 1, 1e-7);
    }

    [Fact]
    public void ChaosKeepsItsExponent()
    {
        var point = new Computed(Single(Lorenz, "parameters.rho = 28", "initial = { x = 1, y = 1, z = 1 }")).Only;

        point.AssertClose("lyapunov", 0.906, 0, 0.02);
        point.AssertClose("z_mean", 23.55, 0, 0.1);
    }

    /// <summary>The species n falls to e^-100000 while the chaos is established, and no rate depends on it.</summary>
    [Fact]
    public void ASpeciesThatDiesOutDoesNotEndSinglePrecision()
    {
        var model = Typed("x' = 10 * (y - x)", "y' = x * (28 - z) - y", "z' = x * y - 8 / 3 * z + n", "n' = -70 * n");
        var study = Single(model, "initial = { x = 1, y = 1, z = 1, n = 1 }");

        new Computed(study).Only.AssertClose("n_max", 0, 0);
        Assert.InRange(ShareInDouble(study), 0, 0.03);
    }

    /// <summary>
    /// The ratio pushes x up until time 30, which takes it over to the equilibrium at 1. But both species fall below
    /// any float at time 14, and if the push ended then, x would go back to -1.
    /// </summary>
    [Fact]
    public void ARatioOfRareSpeciesIsLeftToDouble()
    {
        var model = Typed("a' = -5 * a", "b' = -5.5 * b", "x' = 0.02 * (x - x^3) + 0.07 * (a - b) / (a + b + h^6)");
        var study = Single(model, "parameters.h = 1e-11", "initial = { a = 1, b = 1, x = -1 }");

        new Computed(study).Only.AssertClose("x_mean", 1, 1e-9);
    }

    /// <summary>Van der Pol's period is (3 - 2 ln 2) mu + 7.0143 mu^(-1/3), to 1e-5 at this mu (Dorodnitsyn).</summary>
    [Fact]
    public void AStiffCycleIsHandedToTheStiffMethod()
    {
        var study = Single(Typed("x' = y", "y' = 1000 * (1 - x^2) * y - x"), "initial = { x = 2, y = 0 }");

        new Computed(study).Only.AssertClose("period", (3 - 2 * Math.Log(2)) * 1000 + 0.70143, 1e-5);
    }

    /// <summary>The exposed and the infectious are not logarithms, and spend several legs below any float.</summary>
    [Fact]
    public void AnInfectionThatUnderflowsIsNotTakenForEradicated()
    {
        var point = new Computed(Single(Measles, "parameters.v = 0", "initial = { S = 100, E = 0, I = 1 }")).Only;

        point.AssertClose("S_mean", 1e6 * 45.6125 * 73.0125 / (686 * 45.6), 1e-9);
    }

    [Fact]
    public void AParameterBeyondTheRangeOfAFloatIsLeftToDouble()
    {
        var model = Typed("x' = p * p * q * q * x * (2 - x)");
        var study = Single(model, "parameters = { p = [1e-30, 2e-30], q = [1e30, 2e30] }", "initial.x = 1");

        Assert.All(new Computed(study).Points, point => point.AssertClose("x_mean", 2, 1e-12));
        Assert.Equal(1, ShareInDouble(study));
    }

    [Fact]
    public void APointDoesNotDependOnItsBatchOrTheWidthOfTheVectors()
    {
        var study = Single(
            Lorenz, "parameters.rho = [0.5, 10, 28, 100.5, 160, 350]", "initial = { x = 1, y = 1, z = 1 }",
            "attractor.chaos_growth = 100");
        var together = new Computed(study).Points.Select(point => point.Values);
        var apart = new Computed(study, VectorWidth.Bits256, batchSize: 1).Points.Select(point => point.Values);

        Assert.Equal(together, apart);
    }

    private static string Single(string model, params string[] settings) =>
        Study("attractor", model, [.. settings, "solver.precision = 'single'"]);

    private static double ShareInDouble(string study)
    {
        using var counter = OperationCountTests.Count(StudyLoader.Parse(study));
        return counter.Total.ShareInDouble;
    }
}
