using SkiaSharp;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Tests.Plots;

/// <summary>What a reader takes from a default picture must be what the run found.</summary>
public class LegibilityTests
{
    [Fact]
    public void EightCommunitiesCanBeToldApart()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = '''
            x' = x*(p - x)
            y' = y*(q - y)
            z' = z*(p^2 + q^2 - 0.5 - z)
            '''
            initial = { x = 1, y = 1, z = 1 }
            parameters = { p = { from = -1, to = 1, count = 12 }, q = { from = -1, to = 1, count = 12 } }
            """);

        var colours = drawn["regime"].Maps[0].Pixels.Distinct().Select(ScottPlot.Color.FromSKColor).ToArray();
        Assert.Equal(8, colours.Length);
        Assert.All(colours, one => Assert.Single(colours, other => Hue.Distance(one, other) < 20));
    }

    [Fact]
    public void CyclesOfDifferentPeriodsHaveDifferentColours()
    {
        // Rössler's band has doubled once at c = 3.5 and twice at c = 4, and has period three at c = 5.3.
        using var drawn = new DrawnRun("""
            analysis = "attractor"
            equations = '''
            x' = -y - z
            y' = x + 0.2*y
            z' = b + z*(x - c)
            '''
            initial = { x = 1, y = 1, z = 0.1 }
            parameters = { c = [2.5, 3.5, 4, 5.3], b = [0.2, 0.2001] }
            [[plot]]
            kind = "map"
            show = "regime"
            """);

        Assert.Equal(4, drawn["plot-1"].Maps[0].Pixels.Distinct().Count());
        Assert.Equal(
            ["cycle with 1 peak", "cycle with 2 peaks", "cycle with 3 peaks", "cycle with 4 peaks"],
            drawn["plot-1"].Texts.Where(text => text.StartsWith("cycle", StringComparison.Ordinal))
                .Select(text => text.Split(':')[0]));
    }

    [Fact]
    public void ASweptForcingPeriodDoesNotPassForCyclesOfDifferentOrders()
    {
        using var drawn = new DrawnRun("""
            analysis = "attractor"
            equations = "x' = 2 + a*sin(2*pi*t/T) - x"
            initial = { x = 1 }
            parameters = { T = { from = 1, to = 3, count = 3 }, a = { from = 0.5, to = 1, count = 2 } }
            """);

        Assert.Single(drawn["regime"].Maps[0].Pixels.Distinct());
        Assert.Contains("cycle: x", drawn["regime"].Texts);
    }

    [Fact]
    public void AnAttractorMapNamesBothStatesWhereThereAreTwo()
    {
        // Either competitor excludes the other where both coefficients exceed 1.
        using var drawn = new DrawnRun("""
            analysis = "attractor"
            equations = '''
            x' = x*(1 - x - a*y)
            y' = y*(1 - y - b*x)
            '''
            initial = { x = 1, y = 0.1 }
            parameters = { a = { from = 0.5, to = 1.5, count = 2 }, b = { from = 0.5, to = 1.6, count = 2 } }
            attractor = { starts = 16 }
            """);

        Assert.Equal(4, drawn["regime"].Maps[0].Pixels.Distinct().Count());
        Assert.Contains("equilibrium: x, or equilibrium: y", drawn["regime"].Texts);
    }

    [Fact]
    public void AnUndecidedOrbitSetsNoScaleAndDrawsNoLine()
    {
        // For p > 0 the orbit only creeps up from 1000, and for p < 0 it comes to rest at 1.
        using var drawn = new DrawnRun("""
            analysis = "attractor"
            equations = "x' = if(p < 0, 1 - x, 1)"
            initial = { x = 1000 }
            parameters = { p = { from = -1, to = 1, count = 10 } }
            time = { end = 200 }
            [[plot]]
            name = "line"
            kind = "line"
            """);

        Assert.All([drawn["bifurcation"], drawn["line"]], picture =>
        {
            Assert.Contains("undecided", picture.Texts);
            Assert.Contains("1.10", picture.Texts);
            Assert.InRange(picture.Shapes("stroke", Hue.Blue).Max(line => line.Bounds.Width), 240, 560 / 2);
        });
    }

    [Fact]
    public void ACurvesNameLeavesTheCurveInSight()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = "x' = x*(q - 0.5 - 0.2*exp(-200*(p - 0.5)^2) - x)"
            initial = { x = 1 }
            parameters = { p = { from = 0, to = 1, count = 60 }, q = { from = 0, to = 1, count = 20 } }
            """);

        var name = Assert.Single(drawn["regime"].Boxes("transcritical (x)"));

        // A dashed line is written as the outlines of its dashes.
        var along = drawn["regime"].Shapes("fill", Hue.Ink).MaxBy(line => line.PointCount).Points;
        Assert.InRange(along.Max(point => point.X) - along.Min(point => point.X), 550, 570);
        Assert.DoesNotContain(along, point => name.Contains(point.X, point.Y));
    }

    [Fact]
    public void AHydraMapSaysWhenItHasNoZone()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = "N' = N*(r - N - m)"
            initial = { N = 1 }
            parameters = { r = { from = 1, to = 2, count = 5 }, m = { from = 0, to = 0.5, count = 5 } }
            hydra = [{ species = "N", mortality = "m" }]
            """);

        Assert.Contains("No hydra effect of m on N", drawn["hydra"].Texts);
    }

    [Fact]
    public void OverlappingZonesShowOnlyTheColoursOfTheLegend()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = '''
            x' = 1 + m*(2 - m) - x
            y' = 1 + m*(3 - m) - y
            '''
            initial = { x = 1, y = 1 }
            parameters = { m = { from = 0, to = 2, count = 41 } }
            hydra = [{ species = "x", mortality = "m" }, { species = "y", mortality = "m" }]
            [[plot]]
            show = "x"
            """);

        using var png = SKBitmap.Decode(Path.Combine(drawn.Run.Folder, "plot-1.png"));
        var common = png.Pixels.CountBy(pixel => pixel).Where(colour => colour.Value > png.Width * png.Height / 50);
        Assert.Equal(drawn["plot-1"].Patches.Select(patch => patch.ToSKColor()).Append(SKColors.White).ToHashSet(),
            common.Select(colour => colour.Key).ToHashSet());
        Assert.Equal(2, drawn["plot-1"].Patches.Length);
    }
}
