using SweepEngine.Continuation;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>Pseudo-arclength continuation along curves that have closed forms.</summary>
public class CurveFollowerTests
{
    [Fact]
    public void ACircleClosesAfterOneTurnAndPassesEachOutputPointTwice()
    {
        var branch = Lines.Of(Lines.Circle, "x = -3").Follow(0.5, -2.75).Branch;
        Assert.Equal((Ending.Closed, Ending.Closed), (branch.First, branch.Last));
        Assert.All(branch.Vertices, at => Close(0.25, double.Hypot(at.Values[0] + 3, at.Parameters[0] - 0.5), 1e-12));
        Assert.Equal(
            [0.5, 0.6, 0.7, 0.7, 0.6, 0.5, 0.4, 0.3, 0.3, 0.4, 0.5],
            branch.Vertices.Where(at => at.IsAtStudyValue).Select(at => at.Parameters[0]));
    }

    [Fact]
    public void ABranchIsFollowedBothWaysToTheVeryEndsOfTheRangeAndOnlyOnce()
    {
        var line = Lines.Of("x' = sin(5*p) - 2 - x", "x = -1");
        var follower = line.Follower();
        var branch = follower.Follow(EquilibriumCurve.StartNear(line, [-1.3], 0.47)).Branch;
        Assert.Equal((Ending.Range, Ending.Range), (branch.First, branch.Last));
        Assert.Equal((0, 1), (branch.Vertices[0].Parameters[0], branch.Vertices[^1].Parameters[0]));
        Assert.All(branch.Vertices, at => Close(Math.Sin(5 * at.Parameters[0]) - 2, at.Values[0], 1e-12));
        Assert.Null(follower.Follow(EquilibriumCurve.StartNear(line, [-2.8], 0.83)));
    }

    [Fact]
    public void AWavyBranchIsNotLeftForTheOnesBesideIt()
    {
        // The branches are x = sin(20 p) + k/100, for every whole k.
        var branch = Lines.Of("x' = -sin(100*pi*(x - sin(20*p)))", "x = -1").Follow(0.5, Math.Sin(10)).Branch;
        Assert.Equal((Ending.Range, Ending.Range), (branch.First, branch.Last));
        Assert.All(branch.Vertices, at => Close(Math.Sin(20 * at.Parameters[0]), at.Values[0], 0, 1e-10));
    }

    [Fact]
    public void AFadingSpeciesEndsItsBranchWhereItReachesZero()
    {
        var branch = Lines.Of("N' = N*(p - 0.33 - N)", "N = 1").Follow(0.8, 0.47).Branch;
        Assert.Equal((Ending.SpeciesLost, Ending.Range), (branch.First, branch.Last));
        Assert.Equal(0, branch.Vertices[0].Values[0]);
        Close(0.33, branch.Vertices[0].Parameters[0]);
    }

    [Fact]
    public void AStepGivesAnyPointBetweenItsEndsAndTellsARootFromAJump()
    {
        var line = Lines.Of(Lines.Circle, "x = -3");
        var start = EquilibriumCurve.StartNear(line, [-2.8], 0.65).Adapted();
        var step = new PseudoArclengthStepper([line.StudyValues()]).Advance(start);
        var p = 0.3 * step.From.Parameter(0) + 0.7 * step.To.Parameter(0);
        var x = -3 + Math.Sqrt(0.0625 - (p - 0.5) * (p - 0.5));
        Assert.InRange(p, 0.6501, 0.67);
        Close([x, p], step.AtParameter(0, p, step.From, step.To).Unknowns, 1e-14);
        Close([x, p], step.Locate(step.From, step.To, point => point.Unknowns[0] - x).Unknowns, 1e-12);
        Assert.Null(step.Locate(step.From, step.To, point => Math.Sign(point.Parameter(0) - p) + 0.5));
    }
}
