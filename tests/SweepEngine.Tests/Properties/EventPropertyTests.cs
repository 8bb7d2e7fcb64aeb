using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Properties;

/// <summary>Random events and narrow features, against closed forms.</summary>
public class EventPropertyTests(ITestOutputHelper output)
{
    private const int Draws = 60;

    /// <summary>A third of the limits are the capacity itself, and the rest lie near or far on either side.</summary>
    [Theory]
    [InlineData("auto")]
    [InlineData("dop853")]
    public void LogisticGrowthIsCulledOnlyBelowItsCapacity(string method) => Trials.Hold(output, 0.001, random =>
    {
        var draws = Enumerable.Range(0, Draws).Select(i => new Dictionary<string, double>
        {
            ["r"] = random.Decades(-0.5, 1),
            ["K"] = random.Decades(-3, 6),
            ["excess"] = (i % 3 - 1) * random.Decades(-5, -0.5),
            ["share"] = random.Between(0.01, 0.5),
        });
        var run = Trials.Run(
            "trajectory", Typed("N' = r*N*(1 - N/K)"), draws, "initial.N = 'share*K'", "time.end = 150",
            $"solver.method = '{method}'", "event = [{ when = 'N > K*(1 + excess)', set = { N = 'share*K' } }]");
        return run.Points.Select(point =>
        {
            var period = Math.Log((1 - 1 / point["share"]) * (1 + 1 / point["excess"])) / point["r"];
            var isRight = point["excess"] >= 0
                ? point["event_count"] == 0
                : Math.Abs(point["event_first"] / period - 1) < 1e-4
                    && Math.Abs(point["event_count"] + 0.5 - 150 / period) < 0.51;
            return isRight ? null : point.ToString();
        });
    });

    /// <summary>x = c - a cos(w t), whose peaks only touch c + a, and pass any lower limit once in each turn.</summary>
    [Theory]
    [InlineData("auto")]
    [InlineData("dop853")]
    public void AnOscillatorCrossesOnlyBelowItsPeaks(string method) => Trials.Hold(output, 0.001, random =>
    {
        var draws = Enumerable.Range(0, Draws).Select(i => new Dictionary<string, double>
        {
            ["w"] = random.Between(0.5, 3),
            ["a"] = random.Decades(-1, 1),
            ["c"] = random.Between(0, 5),
            ["excess"] = (i % 3 - 1) * random.Decades(-5, 0),
        });
        var run = Trials.Run(
            "trajectory", Typed("x' = v", "v' = -w^2*(x - c)"), draws, "initial = { x = 'c - a', v = 0 }",
            "time.end = 30", $"solver.method = '{method}'", "event = [{ when = 'x > c + a*(1 + excess)' }]");
        return run.Points.Select(point =>
        {
            var first = Math.Acos(-1 - point["excess"]) / point["w"];
            var isRight = point["excess"] >= 0
                ? point["event_count"] == 0
                : Math.Abs(point["event_first"] / first - 1) < 1e-6
                    && point["event_count"] == Math.Floor((30 - first) * point["w"] / Math.Tau) + 1;
            return isRight ? null : point.ToString();
        });
    });

    /// <summary>Both states settle, so the first is carried about its threshold by the error of the second.</summary>
    [Theory]
    [InlineData("solver.method = 'auto'")]
    [InlineData("solver.method = 'dop853'")]
    [InlineData("solver.rtol = 1e-5")]
    public void AChainOfRelaxationsNeverOvershoots(string solver) => Trials.Hold(output, 0.001, random =>
    {
        var draws = Enumerable.Range(0, Draws).Select(_ => new Dictionary<string, double>
        {
            ["a"] = random.Decades(-0.5, 1),
            ["b"] = random.Decades(-0.5, 1),
            ["K"] = random.Decades(0, 4),
        });
        var run = Trials.Run(
            "trajectory", Typed("x' = a*(y - x)", "y' = b*y*(1 - y/K)"), draws, "initial = { x = 0.1, y = 0.2 }",
            "time.end = 300", solver, "event = [{ when = 'x > K', stop = true }]");
        return run.Points.Select(point => point["event_count"] == 0 ? null : point.ToString());
    });
}
