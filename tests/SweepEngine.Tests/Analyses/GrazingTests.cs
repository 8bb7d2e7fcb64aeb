using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Events whose threshold an orbit reaches without crossing it squarely.</summary>
public class GrazingTests
{
    private static readonly string Logistic = Typed("N' = N*(1 - N/100)");

    [Theory]
    [InlineData("N > 100", "")]
    [InlineData("N >= 100", "solver = { method = 'dopri5', rtol = 1e-5, atol = 1e-6 }")]
    [InlineData("N >= 100", "solver = { method = 'rk4', step = 0.1 }")]
    [InlineData("N > 100 & t > 150", "solver.method = 'rodas5'")]
    public void LogisticGrowthNeverPassesItsCapacity(string test, string solver)
    {
        var run = new Computed(Study(
            "trajectory", Logistic, "initial.N = 5", solver,
            "time = { end = 200, window = [100, 200], samples = [50, 70, 90, 160] }",
            $"event = [{{ when = '{test}', set = {{ N = 'N/2' }} }}]"));
        Assert.Equal(0, run.Only["event_count"]);
        run.Only.AssertClose("N_min", 100, 1e-4);
    }

    [Fact]
    public void NorDoesItWithFixedStepsAndASwitch() => Assert.Equal(0, new Computed(Study(
        "trajectory", Typed("N' = if(t < 3, 2, 1)*N*(1 - N/100)"), "initial.N = 5", "time.end = 200",
        "solver = { method = 'rk4', step = 0.1 }", "event = [{ when = 'N >= 100' }]")).Only["event_count"]);

    [Theory]
    [InlineData("1 - exp(-t) >= 1", 0)]
    [InlineData("tanh(t) >= 1", 0)]
    [InlineData("1 - exp(-t) >= 0.999999", 1)]
    [InlineData("sin(t) > 0.5", 16)]
    [InlineData("(t - 5)^3 > 0", 1)]
    [InlineData("mod(t, 30) < 1", 3)]
    public void RoundingTakesNoCurveInTimeToItsLimit(string test, int count) => Assert.Equal(count, new Computed(Study(
        "trajectory", Logistic, "initial.N = 5", "time.end = 100", $"event = [{{ when = '{test}' }}]"))
        .Only["event_count"]);

    /// <summary>A fixed step is not tried again, so it places the event only to a hundredth of its length.</summary>
    [Theory]
    [InlineData("t > 0", "", 1e-8)]
    [InlineData("sin(t) > 0", "", 1e-8)]
    [InlineData("sin(t) > 0", "solver = { method = 'rk4', step = 0.01 }", 1e-4)]
    public void ATestOfTimeThatStartsOnItsThresholdTurnsTrueAtOnce(string test, string solver, double error)
    {
        var point = new Computed(Study(
            "trajectory", Typed("N' = -N"), "initial.N = 1", "time.end = 2", solver,
            $"event = [{{ when = '{test}', set = {{ N = 'N + 1' }} }}]")).Only;
        point.AssertClose("event_first", 0, 0, error);
        point.AssertClose("N_final", 2 * Math.Exp(-2), error);
    }

    /// <summary>x = sin(t) never passes 1, and passes 0.5 squarely.</summary>
    [Theory]
    [InlineData("x > 1", "solver = { method = 'dopri5', rtol = 0.01 }", true)]
    [InlineData("x > 0.9999", "solver = { method = 'rk4', step = 0.3 }", true)]
    [InlineData("x > 0.5", "solver.rtol = 1e-2", false)]
    [InlineData("x > 0.5", "solver = { method = 'rk4', step = 0.3 }", false)]
    public void ACrossingThatACoarseSolverCannotVouchForGetsANote(string test, string solver, bool isUncertain)
    {
        var run = new Computed(Study(
            "trajectory", Typed("x' = v", "v' = -x"), "initial = { x = 0, v = 1 }", "time.end = 30", solver,
            $"event = [{{ when = '{test}' }}]"));
        Assert.NotEqual(0, run.Only["event_count"]);
        Assert.Equal(isUncertain, run.Notes.Any(note => note.Contains("may be all that took them across")));
    }

    [Fact]
    public void ThatOrbitsAttractorIsItsCapacity()
    {
        var point = new Computed(Study(
            "attractor", Logistic, "initial.N = 5", "event = [{ when = 'N > 100', set = { N = 'N/2' } }]")).Only;
        point.AssertText("regime", "equilibrium");
        point.AssertClose("N_min", 100, 1e-9);
    }

    /// <summary>The times are ln(1e5) and ln(19 * 99).</summary>
    [Theory]
    [InlineData("N' = -N", 1, "N < 1e-5", "solver.atol = 1e-6", 11.512925)]
    [InlineData("N' = N*(1 - N/100)", 5, "N > 99", "solver.rtol = 1e-3", 7.539559)]
    public void ALooseToleranceDoesNotHideAThresholdShortOfTheLimit(
        string rate, double start, string test, string solver, double time)
    {
        var run = new Computed(Study(
            "trajectory", Typed(rate), $"initial.N = {start}", "time.end = 50", solver,
            $"event = [{{ when = '{test}' }}]"));
        Assert.Equal(1, run.Only["event_count"]);
        run.Only.AssertClose("event_first", time, 1e-2);
        Assert.Empty(run.Notes);
    }

    /// <summary>Logistic growth takes ln((2K - L) / (K - L)) from L/2 to L.</summary>
    [Fact]
    public void ACullJustBelowTheCapacityMakesACycle()
    {
        var run = new Computed(Study(
            "attractor", Logistic, "initial.N = 5", "event = [{ when = 'N > 99.999', set = { N = 'N/2' } }]"));
        run.Only.AssertText("regime", "cycle");
        run.Only.AssertClose("period", Math.Log(100001), 1e-4);
        Assert.Empty(run.Notes);
    }

    /// <summary>The tolerance is too loose to confirm the cycle, but its range is known.</summary>
    [Fact]
    public void ACullGoesOnForEverAtALooseTolerance()
    {
        var point = new Computed(Study(
            "attractor", Logistic, "initial.N = 5", "solver.rtol = 1e-3",
            "event = [{ when = 'N > 99', set = { N = 'N/2' } }]")).Only;
        Assert.NotEqual("equilibrium", point.Text("regime"));
        point.AssertClose("N_min", 49.5, 1e-3);
        point.AssertClose("N_max", 99, 1e-3);
    }

    [Fact]
    public void AnAttractorTellsOfACullThatItsToleranceCannotResolve() => Assert.Contains(
        new Computed(Study(
            "attractor", Logistic, "initial.N = 5", "solver.rtol = 1e-5",
            "event = [{ when = 'N > 99.995', set = { N = 'N/2' } }]")).Notes,
        note => note.Contains("only to within the solver's error") && note.Contains("atol"));

    [Fact]
    public void AnOrbitThatHasSettledOnAThresholdCanStillBePushedAcross()
    {
        var point = new Computed(Study(
            "trajectory", Typed("N' = N*(1 - N/100) + if(t > 150, 1, 0)"), "initial.N = 5",
            "time = { end = 200, samples = [60, 80, 100, 120] }", "event = [{ when = 'N > 100' }]")).Only;
        Assert.Equal(1, point["event_count"]);
        point.AssertClose("event_first", 150, 1e-6);
    }

    /// <summary>
    /// By SciPy, the first crossing is at 3.8731338. They come every 10.5 time units while the swing decays at the rate
    /// 1/8, so 10 are above 1e-6, and 48 fall before the end.
    /// </summary>
    [Fact]
    public void CountingTheCrossingsOfADampedOscillationLeavesItAlone()
    {
        var run = new Computed(Study(
            "trajectory", Typed("R' = R*(1 - R/2) - R*C", "C' = (R - 0.5)*C", "n' = 0"),
            "initial = { R = 1, C = 0.2, n = 0 }", "time.end = 500",
            "event = [{ when = 'R < 0.5', set = { n = 'n + 1' } }]"));
        run.Only.AssertClose("R_final", 0.5, 1e-8);
        run.Only.AssertClose("event_first", 3.8731338, 1e-7);
        Assert.InRange(run.Only["n_final"], 10, 28);
        Assert.Contains(run.Notes, note => note.Contains("only to within the solver's error"));
    }

    [Theory]
    [InlineData("h^n < 0", 50)]
    [InlineData("(h - 1)^n < 0", 49)]
    public void AMultipleRootIsFoundOnTime(string test, double fall)
    {
        var run = new Computed(Study(
            "trajectory", Typed("h' = v", "v' = -9.8"), "parameters.n = [1, 3, 5, 9]", "initial = { h = 50, v = 0 }",
            "time.end = 5", $"event = [{{ when = '{test}', stop = true }}]"));
        Assert.All(run.Points, point => point.AssertClose("event_first", Math.Sqrt(fall / 4.9), 1e-8));
        Assert.Empty(run.Notes);
    }

    /// <summary>x = sin(t), which turns positive at once, and then after each whole turn.</summary>
    [Theory]
    [InlineData("x*x*x > 0", "auto")]
    [InlineData("x^9 > 0", "dopri5")]
    [InlineData("x*abs(x) > 0", "rodas5")]
    public void AMultipleRootIsPassedAgainAndAgain(string test, string method) => Assert.Equal(4, new Computed(Study(
        "trajectory", Typed("x' = v", "v' = -x"), "initial = { x = 0, v = 1 }", "time.end = 20",
        $"solver = {{ method = '{method}', max_steps = 20000 }}", $"event = [{{ when = '{test}' }}]"))
        .Only["event_count"]);

    [Theory]
    [InlineData("N' = if(N > 0, -0.5, 0)", "N <= 0", "", 2)]
    [InlineData("N' = if(N < 3, 1, 0)", "N >= 3", "", 2)]
    [InlineData("N' = if(N < 3, 1, 0)", "N >= 3", "solver = { method = 'rk4', step = 1e-5 }", 2)]
    [InlineData("N' = -sqrt(N)", "N <= 0", "solver.atol = 1e-12", 2)]
    public void ArrivingInFiniteTimeIsNoGrazing(string rate, string test, string solver, double time) =>
        new Computed(Study(
            "trajectory", Typed(rate), "initial.N = 1", "time.end = 5", solver, $"event = [{{ when = '{test}' }}]"))
            .Only.AssertClose("event_first", time, 1e-5);

    [Fact]
    public void ABallDoesNotFallThroughTheFloorAtALooseTolerance() =>
        new Computed(Study(
            "trajectory", Typed("x' = v", "v' = -2"), "initial = { x = 2, v = 0 }", "time.end = 4",
            "solver.rtol = 1e-4", "event = [{ when = 'x < 1', set = { v = '-v/2' } }]"))
            .Only.AssertText("status", "pile-up");
}
