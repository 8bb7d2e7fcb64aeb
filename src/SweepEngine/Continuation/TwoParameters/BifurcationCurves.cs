using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.TwoParameters;

/// <summary>A bifurcation on a line of the grid, from which its curve can be followed.</summary>
/// <param name="Point">In the line's own slice.</param>
/// <param name="Along">The parameter that the line runs along.</param>
/// <param name="Across">The value of the other.</param>
internal sealed record CurveSeed(CurvePoint Point, int Along, double Across)
{
    public bool IsOfCycles => Point.Curve is CycleCurve;

    /// <summary>Turns a vector that ends with the line's parameter into one that ends with both.</summary>
    public double[] InPlane(double[] vector, double across) =>
        Along == 0 ? [.. vector, across] : [.. vector[..^1], across, vector[^1]];
}

/// <summary>Follows bifurcations of codimension one in two parameters, each curve once and in one piece.</summary>
internal sealed class BifurcationCurves(ParameterSlice plane, Diagram diagram)
{
    /// <summary>Cycles are costly, so their curves have a vertex on at most this many lines of each range.</summary>
    private const int MostLinesOfCycles = 256;

    /// <summary>A curve within so many steps of the grid may explain a change, as it does beside a cusp.</summary>
    private const int NearSteps = 2;

    /// <summary>A point of codimension two is located on each curve through it, and these agree this well.</summary>
    private const double SamePointTolerance = 1e-5;

    /// <summary>
    /// A seed that moves by more of a step was a jump in the equations, which has no root to return to.
    /// </summary>
    private const double LargestSeedCorrection = 1e-2;

    /// <summary>
    /// A curve of folds of cycles that stops this near a generalised Hopf point, in its parameters and relative period,
    /// ends there. Its condition fades as the fourth power of the amplitude, so it cannot be followed all the way.
    /// </summary>
    private const double NearGeneralisedHopf = 0.01;

    private readonly Dictionary<CurveKind, CurveFollower> followers = [];

    /// <summary>Whether a curve of equilibria crosses a line of the grid between two values.</summary>
    public bool Crosses(int along, double across, double low, double high, bool withInvadable)
    {
        bool IsBetween(Solution at) =>
            (withInvadable || at.IsUninvadable) && at.Parameters[along] >= low && at.Parameters[along] <= high;
        return followers.Any(entry => !entry.Key.IsOfCycles && entry.Value.Known.At(1 - along, across).Any(IsBetween));
    }

    /// <summary>Whether any curve has a vertex near a place.</summary>
    public bool PassesNear(double[] place)
    {
        double Steps(Solution vertex, int k) => Math.Abs(vertex.Parameters[k] - place[k]) * plane.Ranges[k].GridSteps;
        bool IsNear(Solution vertex) => Steps(vertex, 0) <= NearSteps && Steps(vertex, 1) <= NearSteps;
        return diagram.Curves.Exists(curve => curve.Vertices.Exists(IsNear));
    }

    /// <summary>False if the seed is on no curve that could be followed.</summary>
    public bool Follow(CurveSeed seed)
    {
        var point = seed.Point;
        var kind = new CurveKind(point.Kind!.Value, point.Invaders, seed.IsOfCycles);
        var follower = FollowerOf(kind);
        var inPlane = point.Solution with { Parameters = seed.InPlane(point.Solution.Parameters, seed.Across) };
        if (follower.Known.Find(1 - seed.Along, inPlane) is not null)
        {
            return true;
        }

        if (Start(seed, kind) is not { Spectrum: not null } start)
        {
            return false;
        }

        if (follower.Follow(start) is not { } followed)
        {
            return true;
        }

        var isCurve = followed.Branch.Vertices.Count > 1;
        if (isCurve)
        {
            Add(followed, kind);
        }

        return isCurve;
    }

    private void Add(FollowedBranch followed, CurveKind kind)
    {
        var curve = followed.Branch;
        if (kind.Bifurcation == Bifurcation.FoldOfCycles)
        {
            curve = EndedAtGeneralisedHopf(EndedAtGeneralisedHopf(curve).Reversed());
        }

        diagram.Curves.Add(curve.Rising() with { Kind = kind.Bifurcation, IsOfCycles = kind.IsOfCycles });
        foreach (var point in followed.Bifurcations.Select(found => found.Solution))
        {
            var isKnown = diagram.Points.Exists(other =>
                other.Kind == point.Kind && KnownSolutions.AreSame(plane, other, point, SamePointTolerance));
            if (!isKnown)
            {
                diagram.Points.Add(point);
            }
        }
    }

    private Branch EndedAtGeneralisedHopf(Branch curve)
    {
        var last = curve.Vertices[^1];
        var end = diagram.Points.Find(point =>
            point.Kind == Bifurcation.GeneralisedHopf
            && point.Face == last.Face
            && point.ParameterDistance(last) < NearGeneralisedHopf
            && Math.Abs(point.Period / last.Period - 1) < NearGeneralisedHopf);
        return end is not null && curve.Last is Ending.Stalled or Ending.Hopf
            ? curve with { Vertices = [.. curve.Vertices, end], Last = Ending.Hopf }
            : curve;
    }

    private CurvePoint? Start(CurveSeed seed, CurveKind kind)
    {
        var solutions = seed.Point.Curve.Within(plane);
        var guess = seed.InPlane(seed.Point.Unknowns, seed.Across);
        AugmentedCurve curve;
        if (kind is { Bifurcation: Bifurcation.Pitchfork or Bifurcation.Transcritical, Invaders: 0 })
        {
            // The branch points of cycles are not followed.
            if (solutions is not EquilibriumCurve equilibria)
            {
                return null;
            }

            (curve, guess) = BranchPointCondition.Through(equilibria, guess, seed.Along);
        }
        else
        {
            var alongLine = seed.InPlane(seed.Point.Tangent!, 0);
            var condition = new SpectralCondition(kind.Bifurcation, kind.Invaders);
            curve = new AugmentedCurve(solutions, condition.AdaptedTo(solutions, guess, alongLine), [alongLine]);
        }

        var start = curve.Correct(guess, [curve.ParameterRow(1 - seed.Along)], withTangent: true);
        return start is not null && curve.Length(start.Unknowns.Minus(guess)) < LargestSeedCorrection ? start : null;
    }

    private CurveFollower FollowerOf(CurveKind kind)
    {
        OutputPoints Lines(SweptRange range) => kind.IsOfCycles
            ? new OutputPoints(range, range.Steps, MostLinesOfCycles, TwoParameterDiagram.WholeLines(range))
            : new OutputPoints(range, range.GridSteps, long.MaxValue, []);

        TestFunctions NewTestFunctions() => new CodimensionTwoTestFunctions(
            kind.Bifurcation,
            kind.Invaders,
            kind.IsOfCycles ? new CycleTestFunctions() : new EquilibriumTestFunctions());

        if (!followers.TryGetValue(kind, out var follower))
        {
            follower = new CurveFollower(plane, Array.ConvertAll(plane.Ranges, Lines), NewTestFunctions);
            followers[kind] = follower;
        }

        return follower;
    }

    /// <summary>Only curves of one kind can be the same curve.</summary>
    private sealed record CurveKind(Bifurcation Bifurcation, long Invaders, bool IsOfCycles);
}
