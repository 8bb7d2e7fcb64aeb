using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// Takes pseudo-arclength steps along a curve: ahead on the tangent, and back onto the curve by Newton's method. A step
/// counts only if the curve bends little and evenly over it, which keeps it from landing on another branch.
/// </summary>
internal sealed class Stepper(Stations[] stations)
{
    private const double WidestAngle = 0.3;
    private const double MostTwist = 0.03;
    private const double Shortest = 1e-6;

    private double length = 0.1;

    /// <summary>Whether a point is at an end of a range and heads out of it.</summary>
    public bool Leaves(Waypoint at, double within = Stations.Snap) => Enumerable.Range(0, stations.Length).Any(k =>
    {
        var (share, pace) = (at.Share(k), at.Tangent![at.Curve.ShareIndex(k)]);
        return (share <= stations[k].Low + within && pace < -1e-8) || (share >= stations[k].High - within && pace > 1e-8);
    });

    /// <summary>Null if no step succeeds, however short.</summary>
    public Stride? Advance(Waypoint from)
    {
        for (; length >= Shortest; length /= 2.5)
        {
            if (Reach(from, from.Tangent!, length) is not { } to)
            {
                continue;
            }

            var (stride, angle) = (new Stride(from, to), Angle(from, to));
            if (angle <= WidestAngle && stride.Twist <= MostTwist + 300 * from.Curve.Tolerance / stride.Length
                && from.Curve.Allows(from.Unknowns, to.Unknowns) && stride.To.Modes is not null)
            {
                var room = Math.Min(0.7 * WidestAngle / angle, 0.7 * Math.Sqrt(MostTwist / stride.Twist));
                length = Math.Min(Math.Min(1, length * Math.Clamp(room, 0.6, 2)), Math.Max(0.05, ShortOfChange(stride)));
                return stride;
            }
        }

        length = 1000 * Shortest;
        return TurnCorner(from);
    }

    private static double Angle(Waypoint a, Waypoint b) => Math.Acos(Math.Min(1, a.Curve.Product(a.Tangent!, b.Tangent!)));

    /// <summary>
    /// A little past where a growth is heading for 0, so that a brief stay on its other side is not stepped over.
    /// </summary>
    private static double ShortOfChange(Stride stride)
    {
        var (before, after, nearest) = (stride.From.Modes!, stride.To.Modes!, double.PositiveInfinity);
        void Watch(double was, double now) =>
            nearest = now / was is > 0 and < 1 && Math.Abs(now) > after.Noise ? Math.Min(nearest, now / (was - now)) : nearest;
        for (var i = 0; i < after.Inner.Length; i++)
        {
            Watch(before.Growth(before.Inner[i]), after.Growth(after.Inner[i]));
        }

        foreach (var invasion in after.Invasions)
        {
            Watch(before.InvasionGrowth(invasion.Species), after.Growth(invasion.Values[0]));
        }

        return 1.3 * nearest * stride.Length;
    }

    /// <summary>A step that would leave the ranges lands on their edge, since the equations may have no value beyond.</summary>
    private Waypoint? Reach(Waypoint from, double[] direction, double distance)
    {
        var curve = from.Curve;
        var target = from.Unknowns.Plus(direction, distance);
        if (FirstExit(from, target) is null)
        {
            var inside = curve.Correct(target, [curve.Row(direction)], withTangent: true);
            if (inside is null || FirstExit(from, target = inside.Unknowns) is null)
            {
                return inside;
            }
        }

        var (range, edge, part) = FirstExit(from, target)!;
        var guess = from.Unknowns.Plus(target.Plus(from.Unknowns, -1), part);
        guess[curve.ShareIndex(range)] = edge;
        var landed = part > 0 ? curve.Correct(guess, [curve.ShareRow(range)], withTangent: true) : null;
        return landed is null || FirstExit(from, landed.Unknowns) is not null ? null
            : edge > from.Share(range) ? landed : landed.Reversed();
    }

    private Exit? FirstExit(Waypoint from, double[] target)
    {
        Exit? first = null;
        for (var k = 0; k < stations.Length; k++)
        {
            double share = target[from.Curve.ShareIndex(k)], edge = Math.Clamp(share, stations[k].Low, stations[k].High);
            var part = (edge - from.Share(k)) / (share - from.Share(k));
            var isAlongEdge = Math.Abs(edge - from.Share(k)) <= Stations.Snap && Math.Abs(share - edge) < 1e-7;
            first = Math.Abs(share - edge) > Stations.Snap && !isAlongEdge && !(first?.Part <= part) ? new(k, edge, part) : first;
        }

        return first;
    }

    /// <summary>
    /// At a kink, as from <c>min</c> or <c>max</c>, the curve goes on in another direction. The equations just past it give
    /// that direction but for its sign, and only one sign leads to a solution with that tangent.
    /// </summary>
    private Stride? TurnCorner(Waypoint from)
    {
        var (curve, tangent) = (from.Curve, from.Tangent!);
        if (curve.Solve(from.Unknowns.Plus(tangent, 10 * Shortest), [curve.Row(tangent)], true) is not [_, var beyond])
        {
            return null;
        }

        beyond = beyond.Times(1 / curve.Length(beyond));
        foreach (var direction in Math.Abs(curve.Product(beyond, tangent)) < 1 - 1e-6
            ? [beyond, beyond.Times(-1)]
            : (double[][])[])
        {
            if (Reach(from, direction, 1000 * Shortest) is { Modes: not null } to && curve.Allows(from.Unknowns, to.Unknowns)
                && curve.Length(to.Unknowns.Plus(from.Unknowns, -1)) < 2000 * Shortest
                && curve.Product(to.Tangent!, direction) > Math.Max(0.99, Math.Abs(curve.Product(to.Tangent!, tangent))))
            {
                return new Stride(from, to, isCorner: true);
            }
        }

        return null;
    }

    private sealed record Exit(int Range, double Edge, double Part);
}
