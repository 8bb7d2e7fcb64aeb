using SweepEngine.Runs;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Plots;

public class AnyPlotTests
{
    private const int Trials = 12;

    private static readonly string[] Analyses =
    [
        "analysis = 'evaluate'\nobserve = ['x', 'y', 'gain']",
        "analysis = 'equilibrium'\nobserve = ['gain']",
        "analysis = 'attractor'\nattractor = { starts = 2 }\ntime = { end = 200 }",
        "analysis = 'trajectory'\ntime = { end = 3, window = [1, 3], samples = [0, 1, 3] }",
    ];

    private static readonly string[] Sweeps =
    [
        "0.5", "[2]", "[3, -1, 1]", "[1, 2, 3, 4, 5, 6, 7, 8]", "{ from = 2, to = -1, count = 4 }",
        "{ from = 1, to = 1, count = 1 }", "{ from = -1e-3, to = -10, count = 3, scale = 'log' }",
        "{ from = 0, to = 2, count = 21 }", "{ from = 1, to = 2 }",
    ];

    private static readonly string[] Keys =
    [
        "x = 'b'", "y = 'a'", "y = 'x'",
        "show = [['x', 'y'], 'x']", "show = 'status'", "show = ['resilience', 'stable_count']",
        "overlay = 'a'", "overlay = 'case'", "overlay = 'row'",
        "at = { b = [1, 2] }", "at = { case = 'two' }", "where = 'stable'",
        "relative = true", "log = true", "log = 'a'", "limits = { x = [1e5, 1e6] }",
        "show_labels = ['one', 'two', 'three']",
        "width = 60", "height = 50", "panel_letters = true", "colours = ['red', 'grey']", "layers = 'maxima'",
    ];

    [Fact]
    public void WhateverPassesTheChecksBeforeTheRunIsDrawnLegibly()
    {
        var random = new Random(5);
        for (var drawn = 0; drawn < Trials;)
        {
            var study = Study(random);
            if (IsAccepted(study))
            {
                var error = Record.Exception(() => new DrawnRun(study).Dispose());
                Assert.True(error is null, $"{study}\n{error}");
                drawn++;
            }
        }
    }

    private static string Study(Random random)
    {
        string Any(params string[] choices) => choices[random.Next(choices.Length)];
        var sweeps = $"a = {Any(Sweeps)}, b = {Any(Sweeps)}, c = 1";
        return $$"""
            {{Any(Analyses)}}
            equations = '''
            gain = sqrt(a + 0.5)
            dx/dt = x*(gain - x - b*y)
            dy/dt = y*(x - c)
            '''
            parameters = { {{sweeps}} }
            initial = { x = 1, y = {{Any("1", "1", "[0, 1]")}} }
            {{(sweeps.Contains("to = 2 }") ? "sampling = { count = 5 }" : "")}}
            {{Any("", "cases = { one = { c = 1 }, two = { c = 2 } }\neffects = { control = 'one' }")}}
            [[plot]]
            kind = '{{Any("map", "line", "bifurcation", "time", "phase", "scatter", "bars", "effects")}}'
            {{Any(Keys)}}
            {{Any(Keys)}}
            """;
    }

    private static bool IsAccepted(string study)
    {
        try
        {
            return new RunShape(StudyLoader.Parse(study)).Study.Plots.Count > 0;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
