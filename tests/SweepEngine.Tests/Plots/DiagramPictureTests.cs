using SweepEngine.Plots.Drawing;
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
        Assert.Superset(
            new HashSet<string>
            {
                "stable equilibrium", "unstable cycle, highest and lowest", "Hopf, subcritical", "Hopf", "fold of cycles",
                "bistable: everything at 0, or a cycle",
            },
            picture.Texts.ToHashSet());

        // Of a range of 4 on a panel of 390, the stable cycle covers 3, and both are stable over 1.
        Assert.Equal(390 * 3 / 4.0, picture.Shapes("stroke", Hue.Orange).Max(shape => shape.Bounds.Width), 0.1);
        Assert.Equal(390 / 4.0, picture.Shapes("fill", Hue.Tint(Hue.Green, 0.28))[0].Bounds.Width, 0.1);
    }

    [Fact]
    public void AMapTellsItsSubcriticalStretchApartAndNamesBothStatesWhereTwoAreStable()
    {
        using var drawn =
            new DrawnRun(Study(GroupDefence, "x = 1, y = 1", $"K = {Range(0.2, 4, 30)}, d = {Range(0.1, 0.55, 30)}"));
        Assert.Superset(
            new HashSet<string> { "Hopf", "Hopf, subcritical", "generalised Hopf", "Bogdanov–Takens",
                "stable: x + y, or stable: x" },
            drawn["regime"].Texts.ToHashSet());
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
        Assert.Superset(
            new HashSet<string> { "A nullcline", "B nullcline", "stable equilibrium", "saddle", "unstable equilibrium", "orbit" },
            drawn["phase"].Texts.ToHashSet());
        Assert.DoesNotContain("saddle", drawn["lines"].Texts);

        // B = 1 - 2 A crosses the panel from (0.1, 0.8) to (0.45, 0.1).
        var line = drawn["lines"].Shapes("stroke", Hue.Orange)[0].Points.SkipLast(2).ToArray();
        Assert.Equal(0.35 * 560, line.Max(point => point.X) - line.Min(point => point.X), 0.5);
        Assert.Equal(0.7 * 448, line.Max(point => point.Y) - line.Min(point => point.Y), 0.5);
    }

    [Fact]
    public void NullclinesOfThreeStatesAreRefused()
    {
        var study = Study(
            "x' = -x; y' = -y; z' = -z", "x = 1, y = 1, z = 1", "", "plot = [{ kind = 'phase', nullclines = true }]");
        Assert.Contains("needs a model of two states", Assert.Throws<InputException>(() => StudyLoader.Parse(study)).Message);
    }
}
