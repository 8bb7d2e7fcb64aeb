using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds.Diagrams;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies;
using static SweepEngine.Tests.Continuation.Diagrams;

namespace SweepEngine.Tests.Plots;

public class DiagramPictureTests
{
    [Fact]
    public void ADiagramNamesItsBranchesItsPointsAndBothStatesOfABistableStretch()
    {
        using var drawn = new DrawnRun(Study(Bautin, "x = -1, y = 0.1", $"mu = {Range(-2, 2, 5)}, b = 2"));
        var picture = drawn["bifurcation"];
        picture.AssertHas("stable equilibrium", "unstable cycle, highest and lowest");
        picture.AssertHas("Hopf, subcritical", "Hopf", "fold of cycles", "bistable: everything at 0, or a cycle");

        // Of a range of 4 on a panel of 390, the stable cycle covers 3, and both are stable over 1.
        Assert.Equal(390 * 3 / 4.0, picture.Shapes("stroke", Hue.Orange).Max(shape => shape.Bounds.Width), 0.1);
        Assert.Equal(390 / 4.0, picture.Shapes("fill", Hue.Tint(Hue.Green, 0.28))[0].Bounds.Width, 0.1);
    }

    [Theory]
    [InlineData(2, 2, "bistable: two equilibria of N_1 + N_2")]
    [InlineData(12, 12, "bistable: two equilibria of 12 species")]
    [InlineData(12, 1, "bistable: N_1, or 12 species")]
    public void ALegendCountsSpeciesThatAreTooManyToName(int one, int other, string expected)
    {
        static BranchSegment Stable(int species) => new(
            "stable",
            string.Join('+', Enumerable.Range(1, species).Select(i => $"N_{i}")),
            [new(0, [], []), new(1, [], [])]);
        var diagram = new StoredDiagram { Segments = { Stable(one), Stable(other) } };
        Assert.Equal(expected, Assert.Single(Coexistence.In(diagram, new Scale("", 0, 1))).Text);
    }

    [Fact]
    public void AMapTellsItsSubcriticalStretchApartAndNamesBothStatesWhereTwoAreStable()
    {
        var ranges = $"K = {Range(0.2, 4, 30)}, d = {Range(0.1, 0.55, 30)}";
        using var drawn = new DrawnRun(Study(GroupDefence, "x = 1, y = 1", ranges));

        drawn["regime"].AssertHas("Hopf", "Hopf, subcritical", "generalised Hopf", "Bogdanov–Takens");
        drawn["regime"].AssertHas("stable: x + y, or stable: x");
    }

    [Fact]
    public void ThePhasePlaneHasNullclinesWhereTheRatesVanish()
    {
        using var drawn = new DrawnRun(Study("A' = A*(1 - A - 2*B); B' = B*(1 - B - 2*A)", "A = 0.3, B = 0.5", "", """
            [[plot]]
            name = "lines"
            kind = "phase"
            field = false
            equilibria = false
            limits = { A = [0.1, 1.1], B = [0.1, 1.1] }
            """));
        drawn["phase"].AssertHas("A nullcline", "B nullcline", "orbit");
        drawn["phase"].AssertHas("stable equilibrium", "saddle", "unstable equilibrium");
        Assert.DoesNotContain("saddle", drawn["lines"].Texts);

        // B = 1 - 2 A crosses the panel from (0.1, 0.8) to (0.45, 0.1).
        var line = drawn["lines"].Shapes("stroke", Hue.Orange)[0].Points.SkipLast(2).ToArray();
        Assert.Equal(0.35 * 560, line.Max(point => point.X) - line.Min(point => point.X), 0.5);
        Assert.Equal(0.7 * 448, line.Max(point => point.Y) - line.Min(point => point.Y), 0.5);
    }

    [Fact]
    public void ARunningTotalThatIsHeldStillGetsNoOrbit()
    {
        using var drawn = new DrawnRun("""
            analysis = "equilibrium"
            equations = "N' = N*(1 - N) - 0.2*N; caught' = 0.2*N"
            initial = { N = 0.1, caught = 1 }
            """);
        var plane = PhasePlane.At(new PlotSource(drawn.Run.Stored, CancellationToken.None), [0])[0];

        var orbit = Assert.Single(PhasePlane.Trace([(plane, plane.Start)], samples: 50));

        Assert.InRange(orbit[^1][0], 0.7, 0.8);
        Assert.All(orbit.Append(plane.Report(plane.Start)), reported => Assert.Equal(double.NaN, reported[1]));
    }

    [Fact]
    public void ASeasonalEventLeavesTheNullclinesBetweenTheEvents()
    {
        using var drawn = new DrawnRun("""
            analysis = "trajectory"
            equations = "A' = A*(1 - A - 2*B); B' = B*(1 - B - 2*A)"
            initial = { A = 0.3, B = 0.5 }
            event = [{ every = 1, set = { A = "A * (0.8 + 0.1*sin(t))" } }]
            time.end = 10
            plot = [{ name = "plane", kind = "phase" }]
            """);
        drawn["plane"].AssertHas("A nullcline", "B nullcline");
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e4)]
    public void AComputedOrbitIsItsClosedFormCircleOnAnyTimeScale(double speed)
    {
        using var drawn = new DrawnRun(Study("x' = w*y; y' = -w*x", "x = 1, y = 0", $"w = {speed}", """
            [[plot]]
            name = "circle"
            kind = "phase"
            limits = { x = [-2, 2], y = [-2, 2] }
            """));

        // The panel is 560 by 448, so the unit circle has half-axes of 140 and 112.
        var orbit = drawn["circle"].Shapes("stroke", Hue.Blue).MaxBy(shape => shape.PointCount);
        var box = orbit.Bounds;
        Assert.Equal(280, box.Width, 0.5);
        Assert.Equal(224, box.Height, 0.5);
        Assert.All(orbit.Points, at =>
            Assert.Equal(1, double.Hypot((at.X - box.MidX) / 140, (at.Y - box.MidY) / 112), 0.005));
    }

    [Fact]
    public void NullclinesOfThreeStatesAreRefused()
    {
        var study = Study(
            "x' = -x; y' = -y; z' = -z", "x = 1, y = 1, z = 1", "", "plot = [{ kind = 'phase', nullclines = true }]");
        var refusal = Assert.Throws<InputException>(() => StudyLoader.Parse(study));
        Assert.Contains("needs a model of two states", refusal.Message);
    }
}
