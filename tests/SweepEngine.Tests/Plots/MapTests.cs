using SkiaSharp;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Tests.Plots;

public class MapTests
{
    private const string Stability = "analysis = 'equilibrium'\n" + DrawnRun.PredatorPrey;

    [Theory]
    [InlineData("K = { from = 0.01, to = 0.3, count = 59 }")]
    [InlineData("K = { from = 0.3, to = 0.01, count = 59 }")]
    public void RegimesLieWhereTheHopfPointSaysWhicheverWayTheRangeRuns(string range)
    {
        using var drawn = new DrawnRun(Stability + $$"""
            [parameters]
            {{range}}
            m = { from = 0.05, to = 0.1, count = 11 }
            """);

        Assert.Equal(["densities", "regime", "resilience"], drawn.Names);
        var map = Assert.Single(drawn["regime"].Maps);
        for (var cell = 0; cell < 59 * 11; cell++)
        {
            var (row, column) = Math.DivRem(cell, 59);
            var k = 0.01 + 0.005 * column;
            var m = 0.1 - 0.005 * row;
            var hopf = 2 * m / (2.5 - 15 * m) + 1.0 / 15;
            var isDrawnUnstable = map.GetPixel(column, row) == Hue.Orange.ToSKColor();
            Assert.True(Math.Abs(k - hopf) < 1e-9 || isDrawnUnstable == k > hopf, $"K = {k}, m = {m}");
        }

        drawn["regime"].AssertHas("stable: R", "stable: R + C", "unstable: R + C", "Hopf", "transcritical (C)");
        Assert.Contains("not stable", drawn["densities"].Texts);
        using var png = SKBitmap.Decode(Path.Combine(drawn.Run.Folder, "regime.png"));
        Assert.Equal(Hue.Orange.ToSKColor(), png.GetPixel(png.Width * 9 / 10, png.Height * 6 / 10));
    }

    [Fact]
    public void AStripOnePointWideSurvivesEvenWhenItsRegimeIsTheCommonOne()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = "x' = if(p < 4000, -1, if(abs(p - 5000) < 0.5, -1, 1)) * (x - 1 - q)"
            initial = { x = 1 }
            parameters = { p = { from = 0, to = 5599, step = 1 }, q = { from = 0, to = 1, count = 3 } }
            """);

        var map = Assert.Single(drawn["regime"].Maps);
        var stable = Enumerable.Range(0, map.Width).Where(column => map.GetPixel(column, 1) == Hue.Blue.ToSKColor());
        Assert.Equal([.. Enumerable.Range(0, 400), 500], stable);
    }

    [Theory]
    [InlineData(-1, 0.8, 0.8)]
    [InlineData(-1, 0.1, 0.7)]
    [InlineData(-1, 0.05, 0.5)]
    public void TheShorterSideOfZeroIsNotLeftPale(double least, double most, double depth)
    {
        var colours = new ColourScale(new Scale("", least, most));
        var balance = new ScottPlot.Colormaps.Balance();

        Assert.Equal(balance.GetColor(0), colours.Of(least));
        Assert.Equal(balance.GetColor((1 + depth) / 2).Green, colours.Of(most).Green, 4.0);
        Assert.InRange(colours.Of(0).Green, 225, 255);
    }

    [Fact]
    public void OneFailedPointAndOneSpikeAreSeenAmongHalfAMillion()
    {
        using var drawn = new DrawnRun(""""
            analysis = "evaluate"
            equations = """
            z = if(abs(p - 303) + abs(q - 100) < 0.5, 1, 0) + sqrt(min(0, abs(p - 707) + abs(q - 400) - 0.5))
            """
            parameters = { p = { from = 0, to = 1119, step = 1 }, q = { from = 0, to = 447, step = 1 } }
            """");

        var map = Assert.Single(drawn["values"].Maps);
        Assert.Equal(Hue.Failed.ToSKColor(), map.GetPixel(353, 47));
        Assert.Equal(new ColourScale(new Scale("", 0, 1)).At(1).ToSKColor(), map.GetPixel(151, 347));
        Assert.Equal(3, map.Pixels.Distinct().Count());
        Assert.Contains("failed (not-finite)", drawn["values"].Texts);
    }

    [Fact]
    public void APoleDoesNotFlattenTheRestOfTheColours()
    {
        using var drawn = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = p + 1e-6/(p^2 + q^2 + 1e-12)"
            parameters = { p = { from = 0, to = 1, count = 50 }, q = { from = 0, to = 1, count = 50 } }
            """);

        Assert.InRange(Assert.Single(drawn["values"].Maps).Pixels.Distinct().Count(), 45, 256);
        Assert.Contains("Values beyond a colour bar take the colour of its end.", drawn["values"].Texts);
    }

    [Fact]
    public void CasesBecomePanelsAndFurtherRangesAStatedSlice()
    {
        using var drawn = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = a*b + c + d"
            cases = { low = { d = 0 }, high = { d = 10 } }
            [parameters]
            a = { from = 1, to = 1e6, count = 30, scale = "log" }
            b = { from = 0, to = 1, count = 20 }
            c = { from = 0, to = 4, count = 5 }
            [[plot]]
            name = "chosen"
            x = "c"
            y = "b"
            at = { a = 1e6, case = "high" }
            """);

        Assert.Equal([(30, 20), (30, 20)], drawn["values"].Maps.Select(map => (map.Width, map.Height)));
        drawn["values"].AssertHas("Slice: c = 2.", "low", "high", "10⁴");
        Assert.Equal([(5, 20)], drawn["chosen"].Maps.Select(map => (map.Width, map.Height)));
        Assert.Contains("Slice: a = 10⁶, high.", drawn["chosen"].Texts);
    }

    [Fact]
    public void TracedIsoclinesLieOnTheLevelAndStopAtAJump()
    {
        using var drawn = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = if(p < 0.5, p, p + 1.2)"
            parameters = { p = { from = 0, to = 1, count = 101 }, q = { from = 0, to = 1, count = 101 } }
            """);

        // Of the levels 0.5, 1, 1.5 and 2, the first three lie within the jump.
        Assert.Single(Isoclines(drawn));
        using var smooth = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = p^2"
            parameters = { p = { from = 0, to = 1, count = 101 }, q = { from = 0, to = 1, count = 101 } }
            """);
        float[] lines = [.. Isoclines(smooth).Select(line => line.Bounds.MidX)];
        Assert.Equal(4, lines.Length);
        Assert.Equal(560 * (Math.Sqrt(0.8) - Math.Sqrt(0.2)), lines[3] - lines[0], 0.1);
    }

    [Fact]
    public void LongLabelsAndManyPanelsStayLegible()
    {
        var words = string.Join(' ', Enumerable.Repeat("an uncommonly long label with θ and day⁻¹", 6));
        using var drawn = new DrawnRun(Stability + $$"""
            [parameters]
            K = { from = 0.1000001, to = 0.1000009, count = 9 }
            m = { from = 1e-9, to = 0.1, count = 9, scale = "log" }
            unused = [1, 2, 3, 4, 5]
            [cases]
            "{{words}}" = {}
            {{new string('W', 90)}} = {}
            third = {}
            [labels]
            K = "{{words}}"
            m = "{{words}}"
            C = "{{words}}"
            [[plot]]
            title = "{{words}}"
            show = ["regime", "C"]
            """);

        Assert.Equal(12, drawn["regime"].Maps.Length);
        Assert.Contains("Shows 4 of the 5 values of unused.", drawn["regime"].Texts);
    }

    private static IEnumerable<SKPath> Isoclines(DrawnRun drawn) =>
        drawn["values"].Shapes("stroke", Hue.Ink).Where(line => line.Bounds.Height > 400);
}
