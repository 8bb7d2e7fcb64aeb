using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Orbits that symmetry or rounding holds on something that repels.</summary>
public class RepellerTests
{
    private static Computed Solve(string model, params string[] settings) => new(Study("attractor", model, settings));

    private static bool Mentions(Computed run, string word) =>
        run.Notes.Any(note => note.Contains(word, StringComparison.Ordinal));

    /// <summary>Ricker's exponent is 0.39 here, so synchrony attracts if 0.39 + ln(1 - 2 d) is below 0.</summary>
    [Fact]
    public void SynchronousChaosStandsOnlyWhereItAttracts()
    {
        var model = Typed(
            "f(n) = n*exp(3*(1 - n))", "a(t+1) = (1 - d)*f(a) + d*f(b)", "b(t+1) = (1 - d)*f(b) + d*f(a)");
        var run = Solve(model, "parameters.d = [0.1, 0.4]", "initial = { a = 0.3, b = 0.3 }");

        Assert.Equal(["cycle", "chaos"], run.Points.Select(point => point.Text("regime")));
        run.Points[1].AssertClose("a_max", Math.Exp(2) / 3, 1e-3);
        Assert.True(Mentions(run, "nudged"));
    }

    [Fact]
    public void EqualCompetitorsLeaveTheirSaddle()
    {
        var points = Solve(
            Typed("a' = a*(1 - a - c*b)", "b' = b*(1 - b - c*a)"),
            "parameters.c = [1.001, 2]", "initial = { a = 0.1, b = 0.1 }").Points;
        Assert.All(points, point => Assert.Equal([0, 1], new[] { point["a_mean"], point["b_mean"] }.Order()));
    }

    [Fact]
    public void AStartJustBesideAThresholdKeepsItsSide()
    {
        var run = Solve(Typed("n' = n*(n - 0.25)*(1 - n)"), "initial.n = [0.2499999, 0.2500001]");

        Assert.Equal([0, 1], run.Points.Select(point => Math.Round(point["n_mean"], 9)));
        Assert.False(Mentions(run, "nudged"));
    }

    [Fact]
    public void AStartOnLorenzsAxisReachesAnEquilibriumOffIt() =>
        Solve(Lorenz, "parameters.rho = 10", "initial = { x = 0, y = 0, z = 1 }").Only.AssertClose("z_mean", 9, 1e-9);

    /// <summary>The first start lands on 0, and the second is the other fixed point.</summary>
    [Fact]
    public void AMapLeavesTheFixedPointThatItLandsOn() => Assert.All(
        Solve(Typed("x(t+1) = 4*x*(1 - x)"), "initial.x = [0.5, 0.75]").Points,
        point =>
        {
            point.AssertText("regime", "chaos");
            point.AssertClose("lyapunov", Math.Log(2), 0.01);
        });

    /// <summary>Each generation uses up one binary digit, so every orbit ends at 0.</summary>
    [Fact]
    public void TheTentMapIsNotCalledExtinct()
    {
        var run = Solve(Typed("x(t+1) = 2*min(x, 1 - x)"), "initial.x = 0.1415926535");

        run.Only.AssertText("regime", "undecided");
        Assert.True(Mentions(run, "power of 2"));
    }

    [Fact]
    public void AnOvershootThatTheModelCutsToZeroIsAnExtinction() =>
        Solve(Typed("x(t+1) = max(0, 2.5*x*(1 - x))"), "initial.x = 2").Only.AssertText("present", "none");

    [Fact]
    public void ConstantStatesAreNoSignOfSymmetry()
    {
        var model = Typed("x(t+1) = x*exp(a*(1 - x/b))", "a(t+1) = a", "b(t+1) = b");
        var run = Solve(model, "initial = { x = 0.3, a = 3, b = 3 }");

        run.Only.AssertText("regime", "chaos");
        run.Only.AssertClose("x_max", Math.Exp(2), 1e-3);
        Assert.False(Mentions(run, "nudged"));
    }

    [Fact]
    public void ANudgeLeavesAFlagAsItsEventSetIt()
    {
        var model = Typed(
            "f(n) = n*exp(3*(on - n))", "a(t+1) = 0.6*f(a) + 0.4*f(b)", "b(t+1) = 0.6*f(b) + 0.4*f(a)", "on(t+1) = on");
        var run = Solve(model, "initial = { a = 0.3, b = 0.3, on = 0.5 }", "event = [{ times = [1], set.on = 1 }]");

        Assert.True(Mentions(run, "nudged"));
        run.Only.AssertClose("on_mean", 1, 1e-9);
    }
}
