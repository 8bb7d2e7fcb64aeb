using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>The long run of models with switches, events and generations.</summary>
public class JumpAttractorTests
{
    private static readonly string Logistic = Typed("N' = N*(1 - N)");

    private static Computed Reach(string model, params string[] settings) => new(Study("attractor", model, settings));

    [Fact]
    public void APulsedHarvestHasItsMeanPeakExponentAndSlopeUntilTheStockIsLost()
    {
        var run = Reach(Logistic, "parameters.h = [0, 0.3, 0.6, 0.63, 0.635, 0.9]", "initial.N = 0.5",
            "event = [{ every = 1, set = { N = 'N*(1 - h)' } }]", "hydra = [{ species = 'N', mortality = 'h' }]");
        Assert.Equal(["equilibrium", "cycle", "cycle", "cycle", "equilibrium", "equilibrium"],
            run.Points.Select(row => row.Text("regime")));
        foreach (var point in run.Points)
        {
            var growth = 1 + Math.Log(1 - point["h"]);
            point.AssertClose("N_mean", Math.Max(growth, 0), 1e-5);
            point.AssertClose("N_wrt_h", growth > 0 ? -1 / (1 - point["h"]) : 0, 1e-3);
            point.AssertText("present", growth > 0 ? "N" : "none");
        }

        run.Points[1].AssertClose("period", 1, 0);
        run.Points[1].AssertClose("lyapunov", -1 - Math.Log(0.7), 1e-5);
        var peaks = run["peaks"].Where(row => row.Point == 1);
        Assert.Equal([0.750581, 0.525407], peaks.Select(row => Math.Round(row["value"], 6)));
    }

    [Fact]
    public void AStateThatIsEmptiedEveryYearStillClosesItsCycle()
    {
        var run = Reach(
            Typed("A' = -A", "eggs' = b*A"), "parameters.b = [1, 3, 30]", "initial = { A = 1, eggs = 0 }",
            "event = [{ every = 1, set = { A = 'eggs/(1 + eggs)', eggs = 0 } }]",
            "hydra = [{ species = 'A', mortality = 'b' }]");
        Assert.All(run.Points, point =>
        {
            // From year to year this is Beverton and Holt's map.
            var laid = 1 - Math.Exp(-1);
            var b = point["b"];
            point.AssertClose("A_max", Math.Max(1 - 1 / (b * laid), 0), 1e-6);
            point.AssertClose("A_wrt_b", b * laid > 1 ? 1 / (b * b) : 0, 1e-3);
        });
    }

    [Fact]
    public void AnOrbitAtRestBesideANeutralStateIsNotShotAtForEver()
    {
        var run = Reach(
            Typed("N' = 0.1*N*(1 - N/1e5) - H", "h' = -k*sqrt(h)"),
            "parameters = { H = [0, 1000, 2000, 3000], k = [0, 1] }", "initial = { N = 40000, h = 1 }",
            "solver.extinct_below = 1");
        static double Stock(double quota) => quota > 2500 ? 0 : 5e4 + Math.Sqrt(2.5e9 - 1e6 * quota);
        Assert.All(run.Points, point => point.AssertClose("N_mean", Stock(point["H"]), 1e-9));
    }

    [Fact]
    public void AnOrbitThatSpiralsInOnACulledCycleHasThePeriodOfTheCull()
    {
        var run = Reach(
            Typed("R' = R*(1 - R/2.2 - C/(1 + R))", "C' = C*(R/(1 + R) - 0.1 - 0.1*C)"), "initial = { R = 1, C = 0.5 }",
            "parameters = { h = { from = 0.02, to = 0.2, count = 10 }, gap = [1.1864, 1.8, 2.4] }",
            "event = [{ every = 'gap', set = { C = 'C*(1 - h)' } }]");
        Assert.All(run.Points, point => point.AssertClose("period", point["gap"], 1e-14));
    }

    [Fact]
    public void EventsThatHappenOnceOrStartLateAreWaitedFor()
    {
        Reach(Typed("N' = N*(N - 0.3)*(1 - N)"), "initial.N = 0.9", "event = [{ times = 5000, set = { N = 'N/4' } }]")
            .Only.AssertText("present", "none");
        Reach(Logistic, "initial.N = 0.5", "event = [{ every = 1, first = 5000.5, set = { N = '0.7*N' } }]")
            .Only.AssertClose("N_max", 0.7505814, 1e-6);
    }

    [Fact]
    public void ACullAtALimitMakesACycleOfOneStateHoweverNearTheEquilibrium()
    {
        var points = Reach(Logistic, "parameters.limit = [0.3, 0.8, 0.999, 1.001]", "initial.N = 0.05",
            "event = [{ when = 'N > limit', set = { N = 0.1 } }]").Points;
        points[3].AssertText("regime", "equilibrium");
        foreach (var point in points.Take(3))
        {
            var period = Math.Log(9 / (1 / point["limit"] - 1));
            point.AssertClose("period", period, 1e-5);
            point.AssertClose("N_mean", Math.Log(0.9 / (1 - point["limit"])) / period, 1e-5);
            point.AssertClose("N_max", point["limit"], 1e-8);
        }
    }

    [Fact]
    public void AMultiplierIsRightAcrossASwitch()
    {
        // N runs from 0.2 to 0.6 in ln 4 / 3 + ln 1.5. A flow of one state stretches by the ratio of its rates.
        var period = Math.Log(4) / 3 + Math.Log(1.5);
        var point = Reach(Typed("N' = if(N > 0.5, 1, 3)*N*(1 - N)"), "initial.N = 0.3",
            $"event = [{{ every = {Computed.Number(period)}, set = {{ N = 'N/3' }} }}]").Only;
        point.AssertClose("N_max", 0.6, 1e-6);
        point.AssertClose("lyapunov", Math.Log(0.6 * 0.4 / (3 * 0.2 * 0.8) / 3) / period, 1e-5);
    }

    [Fact]
    public void AnExponentIsRightAcrossAResetWhoseTimeDependsOnTheState()
    {
        // Each reset doubles the error in y, and they come 1.5 apart on average. Without the shift in time, s would add
        // to it.
        var point = Reach(Typed("s' = 1", "y' = 0"), "initial = { s = 0, y = 0.3 }",
            "event = [{ when = 's > 1 + y', set = { s = 0, y = '4*(s - 1)*(1 - y)*0.9999999' } }]").Only;
        point.AssertText("regime", "chaos");
        point.AssertClose("lyapunov", Math.Log(2) / 1.5, 0.04);
    }

    [Theory]
    [InlineData("attractor", "mean")]
    [InlineData("equilibrium", "eq")]
    public void ARestOnAThresholdIsAStableEquilibrium(string analysis, string value)
    {
        var study = Study(
            analysis, Typed("taken = if(N > limit, h*N, 0)", "N' = N*(1 - N) - taken"), "observe = ['taken']",
            "parameters = { h = [0.1, 0.39, 0.41, 0.8, 50], limit = [0.05, 0.6, 1.2] }", "initial.N = 0.1",
            "hydra = [{ species = 'N', mortality = 'taken', along = 'limit' }]");
        Assert.All(new Computed(study).Points, point =>
        {
            var rest = Math.Clamp(point["limit"], 1 - point["h"], 1);
            point.AssertText("regime", analysis == "attractor" ? "equilibrium" : "stable");
            point.AssertClose($"N_{value}", rest, 1e-10);
            point.AssertClose($"taken_{value}", rest * (1 - rest), 1e-9, 1e-14);
            point.AssertClose("N_wrt_limit", rest == point["limit"] ? 1 : 0, 1e-9);
        });
    }

    [Fact]
    public void TheEigenvalueOfARestOnAThresholdIsThatOfTheMotionAlongIt()
    {
        // With the prey held at 0.5, the predator is logistic at rate 0.3.
        var model = Typed("R' = R*(1 - R - 0.1*C - if(R > 0.5, 2, 0))", "C' = C*(R - 0.2 - C)");
        var point = new Computed(Study("equilibrium", model, "initial = { R = 0.1, C = 0.1 }")).Only;
        point.AssertClose("R_eq", 0.5, 1e-12);
        point.AssertClose("C_eq", 0.3, 1e-12);
        point.AssertClose("eig_re", -0.3, 1e-8);
    }

    [Fact]
    public void RickersMapHasItsFixedPointItsHydraEffectAndItsDoubling() => Assert.All(
        Reach(
            Typed("N(t+1) = (1 - h)*N*exp(r*(1 - (1 - h)*N))"),
            "parameters = { r = [0.5, 1.4, 2.05, 2.4], h = [0, 0.2, 0.5] }",
            "initial.N = 0.3", "hydra = [{ species = 'N', mortality = 'h' }]").Points,
        point =>
        {
            // The logarithm returns to itself, so every attractor has the fixed point's mean.
            var r = point["r"];
            var kept = 1 - point["h"];
            var growth = r + Math.Log(kept);
            point.AssertClose("N_mean", Math.Max(growth, 0) / (r * kept), 1e-6);
            point.AssertClose("N_wrt_h", growth > 0 ? (growth - 1) / (r * kept * kept) : 0, 1e-3);
            point.AssertText("regime", growth > 2 ? "cycle" : "equilibrium");
            Assert.Equal(growth > 2 ? 2 : double.NaN, point["period"]);
            if (growth < 2)
            {
                point.AssertClose("lyapunov", growth > 0 ? Math.Log(Math.Abs(1 - growth)) : growth, 1e-9);
            }
        });

    [Fact]
    public void TheLogisticMapShowsEachOfItsRegimes()
    {
        var run = Reach(
            Typed("x(t+1) = r*x*(1 - x)"), "parameters.r = [0.5, 2.999, 3.2, 3.5, 3.56, 3.74, 3.83, 4, 4.1]",
            "initial.x = 0.3");
        var points = run.Points;
        const double None = double.NaN;
        Assert.Equal([None, None, 2, 4, 8, 5, 3, None, None], points.Select(point => point["period"]));
        points[0].AssertText("present", "none");
        points[1].AssertText("present", "x");
        points[7].AssertText("regime", "chaos");
        points[8].AssertText("regime", "unbounded");
        points[2].AssertClose("x_max", (4.2 + Math.Sqrt(0.2 * 4.2)) / 6.4, 1e-7);
        points[2].AssertClose("lyapunov", Math.Log(4 + 2 * 3.2 - 3.2 * 3.2) / 2, 1e-5);
        points[7].AssertClose("lyapunov", Math.Log(2), 0.01);
        points[7].AssertClose("x_mean", 0.5, 0.05);
        Assert.Equal(5, run["peaks"].Count(row => row.Point == 5));
    }

    [Fact]
    public void MapsOfTwoStatesHaveToriAndStrangeAttractors()
    {
        // The delayed logistic map has an invariant circle just beyond r = 2, and Henon's exponent is 0.419.
        Reach(Typed("x(t+1) = 2.05*x*(1 - y)", "y(t+1) = x"), "initial = { x = 0.3, y = 0.3 }")
            .Only.AssertText("regime", "quasiperiodic");
        Reach(Typed("x(t+1) = 1 - 1.4*x^2 + y", "y(t+1) = 0.3*x"), "initial = { x = 0, y = 0 }")
            .Only.AssertClose("lyapunov", 0.419, 0.06);
    }
}
