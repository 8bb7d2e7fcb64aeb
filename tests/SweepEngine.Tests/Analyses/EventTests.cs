using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class EventTests
{
    private static readonly string Logistic = Typed("N' = N*(1 - N)");
    private static readonly string Ball = Typed("x' = v", "v' = -2");

    private static Computed Solve(string model, params string[] settings) => new(Study("trajectory", model, settings));

    private static double Grown(double start, double time) => 1 / (1 + (1 / start - 1) * Math.Exp(-time));

    [Theory]
    [InlineData("")]
    [InlineData("solver.method = 'rodas5'")]
    [InlineData("solver.atol = 1e-12")]
    [InlineData("solver = { method = 'rk4', step = 0.013 }")]
    public void AYearlyCullIsCountedSampledAfterAndMeasuredOnBothSides(string solver)
    {
        var run = Solve(Logistic, "parameters.h = 0.3", "initial.N = 0.5", solver,
            "time = { end = 60, window = [50, 60], samples = [1, 1.5, 60] }",
            "event = [{ name = 'cull', every = 1, set = { N = 'N*(1 - h)' } }]");
        const double Peak = 0.7505814;
        run["samples"][0].AssertClose("N_t", 0.7 * Grown(0.5, 1), 1e-8);
        run["samples"][1].AssertClose("N_t", Grown(0.7 * Grown(0.5, 1), 0.5), 1e-8);
        run["samples"][2].AssertClose("N_t", 0.7 * Peak, 1e-7);
        run.Only.AssertClose("N_final", 0.7 * Peak, 1e-7);
        run.Only.AssertClose("N_max", Peak, 1e-7);
        run.Only.AssertClose("N_min", 0.7 * Peak, 1e-7);
        run.Only.AssertClose("N_mean", 1 + Math.Log(0.7), 1e-8);
        Assert.Equal((60, 1), (run.Only["cull_count"], run.Only["cull_first"]));
    }

    [Fact]
    public void TimesFollowParametersAndRoundingLosesNone()
    {
        var run = Solve(
            Typed("x' = 0"), "parameters = { gap = [0.1, 0.3, 0.07], lag = [0, 0.1, 30] }", "initial.x = 0",
            "time = { end = 2.1, window = [0, 2.1] }",
            "event = [{ name = 'a', every = 'gap', first = 'lag', set = { x = 'x + 1' } }, "
            + "{ name = 'b', times = [2, 'lag'] }]");
        Assert.All(run.Points, point =>
        {
            var count = Math.Max(Math.Floor((2.1 - point["lag"]) / point["gap"] + 1e-9) + 1, 0);
            Assert.Equal((count, count, count), (point["a_count"], point["x_final"], point["x_max"]));
            Assert.Equal(count > 0 ? point["lag"] : double.NaN, point["a_first"]);
            Assert.Equal((count > 0 ? 2 : 1, Math.Min(point["lag"], 2)), (point["b_count"], point["b_first"]));
        });
    }

    [Fact]
    public void ATestFiresEachTimeItTurnsTrue() => Assert.All(
        Solve(Logistic, "parameters.limit = { from = 0.3, to = 1.1, count = 12 }", "initial.N = 0.1", "time.end = 40",
            "event = [{ name = 'cull', when = 'N > limit', set = { N = 0.1 } }]").Points,
        point =>
        {
            var period = Math.Log(9 / (1 / point["limit"] - 1));
            Assert.Equal(period > 0 ? Math.Floor(40 / period) : 0, point["cull_count"]);
            Assert.Equal(period, point["cull_first"], (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-7);
            point.AssertClose("N_final", Grown(0.1, period > 0 ? 40 % period : 40), 1e-6);
        });

    [Fact]
    public void EveryRightSideSeesTheStateBeforeAndOneEventSetsOffAnother()
    {
        var point = Solve(Typed("a' = 0", "b' = 0"), "initial = { a = 1, b = 5 }", "time.end = 3",
            "event = [{ name = 'cap', when = 'a > 4', set = { b = 'b + t' } }, "
            + "{ name = 'swap', times = 2, set = { a = 'b', b = 'a' } }]").Only;
        point.AssertClose("a_final", 5, 0);
        point.AssertClose("b_final", 3, 1e-13);
        point.AssertClose("cap_first", 2, 1e-13);
    }

    [Fact]
    public void AnAbsentSpeciesCanBeStockedAndAPresentOneWipedOut() => Assert.All(
        Solve(Logistic, "parameters.h = [0.5, 1]", "initial.N = 0", "time.end = 5",
            "event = [{ times = 1, set = { N = 'N + 0.2' } }, { times = 3, set = { N = 'N*(1 - h)' } }]").Points,
        point => point.AssertClose("N_final", Grown(Grown(0.2, 2) * (1 - point["h"]), 2), 1e-8));

    [Fact]
    public void AStopEndsTheTrajectoryItsSamplesAndItsWindow()
    {
        var run = Solve(
            Ball, "initial = { x = [0.25, 4, 100], v = 0 }",
            "time = { end = 5, window = [1, 5], samples = [1, 2, 3] }",
            "event = [{ name = 'lands', when = 'x < 0', stop = true }]");
        Assert.All(run.Points, point => point.AssertText("status", "ok"));
        Assert.All(run.Points, point => point.AssertClose("v_final", -2 * Math.Min(Math.Sqrt(point["x"]), 5), 1e-9));
        Assert.Equal([double.NaN, -3, -6], run.Points.Select(point => Math.Round(point["v_mean"], 8)));
        Assert.Equal([double.NaN, double.NaN, double.NaN, -2, -4, double.NaN, -2, -4, -6],
            run["samples"].Select(row => Math.Round(row["v_t"], 8)));
    }

    [Fact]
    public void ABallBouncesUntilItsBouncesPileUp()
    {
        // It lands at 1, 2, 2.5, 2.75, ... and is at rest by 3.
        var run = Solve(Ball, "initial = { x = 1, v = 0 }", "time = { end = 4, samples = [1.5, 2.8125, 3.5] }",
            "event = [{ when = 'x < 0', set = { v = '-v/2' } }]");
        run.Only.AssertText("status", "pile-up");
        Assert.Equal([0.25, 1 / 256.0, double.NaN], run["samples"].Select(row => Math.Round(row["x_t"], 9)));
    }

    [Theory]
    [InlineData("{ when = 'N > 0.5', set = { N = 0.5 } }")]
    [InlineData("{ when = 'N > 0.5', set = { N = 0.05 } }, { when = 'N < 0.07', set = { N = 0.9 } }")]
    [InlineData("{ every = 'p', set = { N = 'N/2' } }")]
    public void EventsThatNeverEndGiveAStatus(string events) =>
        Solve(Logistic, "parameters.p = [0, 1]", "initial.N = 0.1", "time.end = 10", $"event = [{events}]")
            .Points[0].AssertText("status", "pile-up");

    [Theory]
    [InlineData("trajectory", "every = 1, set = { r = 2 }", "sets only states")]
    [InlineData("trajectory", "every = 1, set = { n = 2 }", "Did you mean 'N'")]
    [InlineData("trajectory", "set = { N = 2 }", "does not say when")]
    [InlineData("trajectory", "every = 1, when = 'N > 1'", "only one of")]
    [InlineData("trajectory", "times = 1, first = 2", "'first' moves")]
    [InlineData("trajectory", "every = '-r'", "greater than 0")]
    [InlineData("trajectory", "every = 'N'", "only on parameters")]
    [InlineData("trajectory", "times = [1, -1]", "before 0")]
    [InlineData("trajectory", "times = [1, 1]", "listed twice")]
    [InlineData("trajectory", "times = []", "from 1 to 1000")]
    [InlineData("trajectory", "when = 'r > 1'", "never turn true")]
    [InlineData("trajectory", "when = 't == 5'", "'=='")]
    [InlineData("trajectory", "name = 'a b', every = 1", "letters, digits")]
    [InlineData("trajectory", "name = 'a', every = 1 }, { name = 'a', every = 2", "already an event")]
    [InlineData("attractor", "when = 'N > 1', stop = true", "no attractor")]
    [InlineData("equilibrium", "every = 1, set = { N = 1 }", "\"attractor\"")]
    public void AMistakeIsRefusedBeforeTheRun(string analysis, string keys, string message)
    {
        var study = Study(
            analysis, Typed("N' = r*N"), "parameters.r = 1", "initial.N = 1", "time.end = 1",
            $"event = [{{ {keys} }}]");
        Assert.Contains(message, Assert.Throws<InputException>(() => StudyLoader.Parse(study)).Message);
    }
}
