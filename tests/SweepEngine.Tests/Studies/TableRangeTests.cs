using SweepEngine.Tests.Analyses;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Studies;

/// <summary>A function from <c>[tables]</c> that is read beyond its rows.</summary>
public class TableRangeTests
{
    /// <summary>g(x) = x from 1 to 3.</summary>
    private const string Table = "tables.g = { x = [1, 3], y = [1, 3] }";

    [Theory]
    [InlineData("trajectory", "N' = g(t)", "time.end = 3", "reads it at 0. There it holds the value of its first row")]
    [InlineData("trajectory", "N' = g(t + 1)", "time.end = 2", null)]
    [InlineData("trajectory", "N' = g(t + 1)", "time.end = 2.5", "reads it at 3.5")]
    [InlineData("trajectory", "N' = if(t < 2, g(t + 1), 0)", "time.end = 9", null)]
    [InlineData("trajectory", "N' = if(t < 2, 0, g(t + 1))", "time.end = 9", "reads it at 10")]
    [InlineData("attractor", "N' = g(1 + mod(t, 2)) - N", "", null)]
    [InlineData("trajectory", "N(t+1) = N*g(t + 1)", "time.end = 3", null)]
    [InlineData("trajectory", "N(t+1) = N*g(t + 1)", "time.end = 4", "reads it at 4")]
    [InlineData("trajectory", "N' = 0", "time.end = 3.5\nevent = [{ every = 1, set = { N = 'g(t)' } }]", null)]
    [InlineData("trajectory", "N' = 0", "time.end = 5\nevent = [{ times = [2, 4], set = { N = 'g(t)' } }]", "at 4")]
    [InlineData("equilibrium", "N' = g(2*a) - N", "parameters.a = [1, 2]", "reads it at 4")]
    public void TimeAndParametersAreCheckedBeforeTheRun(string analysis, string rate, string keys, string? warning)
    {
        var warnings = Loading.Parse(Study(analysis, Typed(rate), Table, "initial.N = 1", keys)).Warnings;
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, text => Assert.Contains(warning!, text));
    }

    /// <summary>x = 2 + a sin(t) ends where it starts, and leaves the table on the way if a > 1.</summary>
    [Theory]
    [InlineData(0.9, "", 0)]
    [InlineData(1.1, "", 2)]
    [InlineData(1.1, "solver = { method = 'rk4', step = 0.01 }", 2)]
    [InlineData(1.1, "solver.precision = 'single'", 2)]
    public void ATrajectoryIsWatchedAllTheWay(double swing, string solver, int notes)
    {
        var run = new Computed(Study(
            "trajectory", Typed("x' = v", "v' = 2 - x", "A' = g(x)"), Table, solver, "time.end = 6.283",
            $"initial = {{ x = 2, v = {Computed.Number(swing)}, A = 1 }}"));
        Assert.Equal(notes, run.Notes.Count(note => note.Contains("The table 'g' covers 1 to 3")));
    }

    /// <summary>The cycle is the unit circle, on which x + y and x - y reach the square root of 2.</summary>
    [Theory]
    [InlineData("g(2 + x - y)", 2)]
    [InlineData("g(2 + 0.6*(x + y))", 0)]
    [InlineData("if(2 + x - y > 3, 0, g(2 + x - y))", 1)]
    public void ACycleIsWatchedAllTheWayRound(string reading, int notes)
    {
        var model = Typed("s = 1 - x^2 - y^2", "x' = s*x - y", "y' = s*y + x", $"A' = {reading} - A");
        var run = new Computed(Study("attractor", model, Table, "initial = { x = 3, y = 0, A = 1 }"));
        Assert.Equal(notes, run.Notes.Count(note => note.Contains("The table 'g' covers 1 to 3")));
    }

    /// <summary>The start leads to N = 2. The other stable state, N = 5, is beyond the table.</summary>
    [Theory]
    [InlineData("equilibrium", "", false)]
    [InlineData("equilibrium", "equilibrium.keep = 'all'", true)]
    [InlineData("attractor", "", false)]
    [InlineData("attractor", "attractor.starts = 16", true)]
    public void EveryStateThatIsReportedCounts(string analysis, string keys, bool isAbove)
    {
        var model = Typed("N' = g(a*N)*(2 - N)*(N - 2.5)*(N - 5)");
        var run = new Computed(Study(analysis, model, Table, "initial.N = 2.1", "parameters.a = [1, 1.1]", keys));
        Assert.Equal(isAbove, run.Notes.Any(note => note.Contains("take it above")));
    }

    [Fact]
    public void WhatAnEventReadsOnAnAttractorCounts() => Assert.Contains(
        new Computed(Study(
            "attractor", Typed("N' = 8 - N"), Table, "initial.N = 2",
            "event = [{ every = 1, set = { N = 'g(N)' } }]")).Notes,
        note => note.Contains("take it above"));

    /// <summary>N rests where N + g(N) = a, which is a / 2 within the table and a - 3 above it.</summary>
    [Theory]
    [InlineData("equilibrium", 6, false)]
    [InlineData("equilibrium", 7, true)]
    [InlineData("attractor", 6, false)]
    [InlineData("attractor", 7, true)]
    public void TheLongRunIsJudgedByItsAnswer(string analysis, int supply, bool isAbove)
    {
        var run = new Computed(Study(analysis, Typed($"N' = {supply} - N - g(N)"), Table, "initial.N = 2"));
        Assert.Equal(isAbove, run.Notes.Any(note => note.Contains("take it above")));
        Assert.DoesNotContain(run.Notes, note => note.Contains("take it below"));
    }
}
