using SweepEngine.Studies;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class GenerationTests
{
    private static Computed Solve(string model, params string[] settings) => new(Study("trajectory", model, settings));

    [Fact]
    public void SamplesAndStatisticsAreThoseOfTheGenerations()
    {
        var run = Solve(
            Typed("a(t+1) = b", "b(t+1) = a + b", "clock = t"), "observe = ['clock']", "initial = { a = 0, b = 1 }",
            "time = { end = 30, window = [5, 10], samples = [0, 1, 7, 30] }");
        Assert.Equal([0, 1, 13, 832040], run["samples"].Select(row => row["a_t"]));
        Assert.Equal((5, 55, 832040), (run.Only["a_min"], run.Only["a_max"], run.Only["a_final"]));
        run.Only.AssertClose("a_mean", (5 + 8 + 13 + 21 + 34) / 5.0, 1e-14);
        run.Only.AssertClose("clock_mean", 7, 1e-14);
    }

    [Fact]
    public void ACrashKeepsItsDigitsAndIsRecoveredFrom()
    {
        // From 200 the logarithm falls by 3*199, and then rises by 3 a generation.
        var model = Typed("N(t+1) = N*exp(3*(1 - N))");
        var samples = Solve(model, "initial.N = [200, 400]", "time = { end = 190, samples = [1, 190] }")["samples"];
        samples[0].AssertClose("N_t", 200 * Math.Exp(-597), 1e-11);
        samples[3].AssertClose("N_t", 400 * Math.Exp(-1197 + 3 * 189), 1e-10);
    }

    [Fact]
    public void EventsAndExtinctionActBetweenGenerations()
    {
        var run = Solve(
            Typed("N(t+1) = 2*N - q"), "parameters.q = [0, 4]", "initial.N = 3", "time.end = 6",
            "solver.extinct_below = 0.5",
            "event = [{ name = 'cull', when = 'N > 10', set = { N = 'N/4' } }, "
            + "{ name = 'add', times = 6, set = { N = 'N + 1' } }]");
        Assert.Equal([(4, 3), (1, 0)], run.Points.Select(point => (point["N_final"], point["cull_count"])));
    }

    [Theory]
    [InlineData("time.end = 2.5")]
    [InlineData("time = { end = 3, samples = [0.5] }")]
    [InlineData("time.end = 3\nevent = [{ every = 0.5 }]")]
    public void AFractionOfAGenerationIsRefused(string setting)
    {
        var study = Study("trajectory", Typed("N(t+1) = N/2"), "initial.N = 1", setting);
        Assert.Contains("whole numbers", Assert.Throws<InputException>(() => StudyLoader.Parse(study)).Message);
    }
}
