using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Curves;

/// <summary>A bifurcation on a line of the grid.</summary>
/// <param name="Point">In the line's own slice.</param>
/// <param name="Along">The range that the line runs along.</param>
/// <param name="Across">Its share of the other.</param>
internal sealed record LinePoint(Waypoint Point, int Along, double Across)
{
    /// <summary>Numbers that end with the line's share, with another number for the other range.</summary>
    public double[] Widen(double[] numbers, double across) =>
        Along == 0 ? [.. numbers, across] : [.. numbers[..^1], across, numbers[^1]];
}

/// <summary>Follows bifurcations through the plane of two ranges, each curve once and in one piece.</summary>
internal sealed class BifurcationCurves(Slice plane, Diagram diagram)
{
    /// <summary>A curve of cycles has a vertex on at most this many lines of each range.</summary>
    public const int MostLinesOfCycles = 256;

    private readonly Dictionary<Sort, Follower> followers = [];

    /// <summary>Whether a curve of an uninvadable equilibrium crosses a line of the grid between two shares.</summary>
    public bool Crosses(int along, double across, double low, double high) => followers.Any(entry => !entry.Key.IsOfCycles
        && entry.Value.Known.At(1 - along, across)
        .Any(at => at.IsUninvadable && at.Shares[along] >= low && at.Shares[along] <= high));

    /// <summary>Whether any curve has a vertex within two steps of the grid from a place.</summary>
    public bool Passes(double[] shares) => diagram.Curves.SelectMany(curve => curve.Vertices)
        .Any(vertex => plane.Ranges.Select((range, k) => Math.Abs(vertex.Shares[k] - shares[k]) * range.GridSteps).Max() <= 2);

    /// <summary>False if the point is on no curve that could be followed.</summary>
    public bool Follow(LinePoint seed)
    {
        var point = seed.Point;
        var sort = new Sort(point.Kind!.Value, point.Invaders, point.Curve is CycleCurve);
        var follower = followers.TryGetValue(sort, out var known) ? known : followers[sort] = NewFollower(sort);
        if (follower.Known.Find(
            1 - seed.Along, point.Solution with { Shares = seed.Widen(point.Solution.Shares, seed.Across) }) is not null)
        {
            return true;
        }

        if (Start(seed, sort) is not { Modes: not null } start)
        {
            return false;
        }

        var trail = follower.Follow(start);
        if (trail is { Branch.Vertices.Count: > 1 })
        {
            var branch = sort.Kind == Bifurcation.FoldOfCycles ? Rooted(Rooted(trail.Branch).Reversed()) : trail.Branch;
            diagram.Curves.Add(branch.Rising() with { Kind = sort.Kind, IsOfCycles = sort.IsOfCycles });
            foreach (var special in trail.Bifurcations.Select(found => found.Solution))
            {
                var isKnown =
                    diagram.Points.Exists(other => other.Kind == special.Kind && Register.AreSame(plane, other, special, 1e-5));
                diagram.Points.AddRange(isKnown ? [] : [special]);
            }
        }

        return trail is not { Branch.Vertices.Count: <= 1 };
    }

    /// <summary>
    /// A curve of folds of cycles is born at a generalised Hopf point. Its condition fades there as the fourth power of
    /// the cycles' size, so it cannot be followed all the way.
    /// </summary>
    private Branch Rooted(Branch curve)
    {
        var last = curve.Vertices[^1];
        var root = diagram.Points.Find(point => point.Kind == Bifurcation.GeneralisedHopf && point.Face == last.Face
            && point.Shares.Plus(last.Shares, -1).Largest() < 0.01 && Math.Abs(point.Period / last.Period - 1) < 0.01);
        return root is null || curve.Last is not (Ending.Stalled or Ending.Hopf)
            ? curve
            : curve with { Vertices = [.. curve.Vertices, root], Last = Ending.Hopf };
    }

    private Waypoint? Start(LinePoint seed, Sort sort)
    {
        var (solutions, guess) = (seed.Point.Curve.Within(plane), seed.Widen(seed.Point.Unknowns, seed.Across));
        CriticalCurve curve;
        if (sort is { Kind: Bifurcation.Pitchfork or Bifurcation.Transcritical, Invaders: 0 })
        {
            if (solutions is not EquilibriumCurve equilibria)
            {
                return null;
            }

            (curve, guess) = BranchPoint.Through(equilibria, guess, seed.Along);
        }
        else
        {
            var condition = new ModeCondition(sort.Kind, sort.Invaders).Around(solutions, guess, guess);
            curve = new(solutions, condition, [seed.Widen(seed.Point.Tangent!, 0)]);
        }

        // A change that comes from a jump in the equations has no root to return to.
        var start = curve.Correct(guess, [curve.ShareRow(1 - seed.Along)], withTangent: true);
        return start is not null && curve.Length(start.Unknowns.Plus(guess, -1)) < 1e-2 ? start : null;
    }

    private Follower NewFollower(Sort sort)
    {
        Stations Lines(SweptRange range) =>
            sort.IsOfCycles ? new(range, range.Axis.Count - 1, MostLinesOfCycles, PlaneDiagram.Lines(range))
            : new(range, range.GridSteps, long.MaxValue, []);
        return new(plane, Array.ConvertAll(plane.Ranges, Lines), () =>
            new CurveLookout(sort.Kind, sort.Invaders, sort.IsOfCycles ? new CycleLookout() : new EquilibriumLookout()));
    }

    private sealed record Sort(Bifurcation Kind, long Invaders, bool IsOfCycles);
}
