using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>A branch, with the points from which others may be found.</summary>
/// <param name="Branch">The branch.</param>
/// <param name="Bifurcations">Those on it.</param>
/// <param name="Stops">The ends that its lookouts called.</param>
internal sealed record Trail(Branch Branch, List<Waypoint> Bifurcations, List<Stop> Stops);

/// <summary>Follows curves of one kind to their ends, with a vertex at each station, and each curve only once.</summary>
internal sealed class Follower(Slice slice, Stations[] stations, Func<Lookout> newLookout)
{
    private const int MostStrides = 4000;

    /// <summary>For one walk, in <see cref="Effort"/>'s measure, and apart from the work on stations.</summary>
    public double MostWork { get; init; } = 3 * Effort.Second;

    public Register Known { get; } = new(slice);

    /// <summary>Null if it is a branch that has been followed already.</summary>
    /// <param name="start">With a tangent and modes.</param>
    /// <param name="origin">If the branch begins just behind the start, the solution there and the reason.</param>
    public Trail? Follow(Waypoint start, (Solution Vertex, Ending Reason)? origin = null)
    {
        var walk = new Walk(this, start);
        if (origin is var (vertex, _))
        {
            walk.Vertices.Add(Placed(vertex with { Shares = [.. vertex.Shares] }, _ => true));
        }

        var last = walk.Run(start);
        var first = origin?.Reason ?? last;
        if (origin is null && last != Ending.Closed && !walk.IsRepeat)
        {
            walk.Vertices.Reverse();
            first = walk.Run(start.Reversed());
            walk.Vertices.Reverse();
        }

        return walk.IsRepeat ? null : new(new Branch(walk.Vertices, first, last), walk.Bifurcations, walk.Stops);
    }

    /// <summary>
    /// Puts a solution on any station that it is as good as on. A curve that runs along a line does not pass it.
    /// </summary>
    private Solution Placed(Solution solution, Func<int, bool> passes)
    {
        for (var k = 0; k < stations.Length; k++)
        {
            if (stations[k].Near(solution.Shares[k]) is { } station)
            {
                solution.Shares[k] = station;
                solution.IsListed |= passes(k) && stations[k].IsListed(station);
                solution.IsOnGrid |= passes(k) && stations[k].IsLine(station);
            }
        }

        return solution;
    }

    /// <summary>The ends of a stretch of a stride, the places between at which a share turns, and the stations.</summary>
    private List<Waypoint> Points(Stride stride, Waypoint last)
    {
        var turns = Enumerable.Range(0, stations.Length).SelectMany(stride.Turns).Where(turn => turn < last.Position).Order();
        List<Waypoint> points = [stride.From, .. turns.Select(turn => stride.At(turn)), last];
        for (int i = 1, knots = points.Count; i < knots; i++)
        {
            var (low, high) = (points[i - 1], points[i]);
            for (var k = 0; k < stations.Length; k++)
            {
                foreach (var share in stations[k].Between(low.Share(k), high.Share(k)))
                {
                    points.Add(stride.AtShare(k, share, low, high));
                }
            }
        }

        return [.. points.Where(point => point.Modes is not null).OrderBy(point => point.Position)];
    }

    private Lookout NewLookout() => newLookout();

    private Stations[] Stations => stations;

    private sealed class Walk(Follower follower, Waypoint start)
    {
        private readonly Slice slice = start.Curve.Slice;
        private readonly HashSet<Solution> own = new(ReferenceEqualityComparer.Instance);
        private bool hasNewCheckpoint;

        public List<Solution> Vertices { get; } = [];

        public List<Waypoint> Bifurcations { get; } = [];

        public List<Stop> Stops { get; } = [];

        public bool IsRepeat { get; private set; }

        public Ending Run(Waypoint at)
        {
            var (stepper, lookout, work) = (new Stepper(follower.Stations), follower.NewLookout(), 0.0);
            var paces = at.Curve.Shares(at.Tangent!);
            lookout.Pass(at);
            if (own.Count == 0 && Keep(at, k => Math.Abs(paces[k]) > 1e-6 * paces.Largest()) is { } known)
            {
                return known;
            }

            for (var strides = 0; !stepper.Leaves(at); strides++)
            {
                var before = slice.Effort.Spent;
                if (strides == MostStrides || work > follower.MostWork)
                {
                    return Ending.WorkLimit;
                }

                if (stepper.Advance(at = at.Recentred()) is not { } stride)
                {
                    // Many models have no solution at the very end of a range, where a rate or a capacity is 0.
                    return stepper.Leaves(at, within: 1e-5) ? Ending.Range : at.Curve.Obstacle;
                }

                work += slice.Effort.Spent - before;
                if (Cover(stride, lookout) is { } reason)
                {
                    return reason;
                }

                at = stride.To;
            }

            return Ending.Range;
        }

        private Ending? Cover(Stride stride, Lookout lookout)
        {
            var stop = lookout.End(stride);
            var points = follower.Points(stride, stop?.Last ?? stride.To);
            List<Waypoint> found = [.. lookout.Bifurcations(stride, points)];
            bool Passes(int range) => Math.Abs(stride.To.Share(range) - stride.From.Share(range)) > 1e-10;
            foreach (var point in points.Skip(1).Concat(found).OrderBy(point => point.Position))
            {
                lookout.Pass(point);
                if (Keep(point, Passes) is { } reason)
                {
                    return reason;
                }
            }

            if (stop is not null)
            {
                Stops.Add(stop);
                Vertices.AddRange(stop.Limit is null ? [] : [follower.Placed(stop.Limit, _ => true)]);
            }

            return stop?.Reason;
        }

        private Ending? Keep(Waypoint point, Func<int, bool> passes)
        {
            var solution = follower.Placed(point.Solution, passes);
            if (point.Kind is not null)
            {
                Bifurcations.Add(point);
            }

            if (Vertices is [.., var last] && last.Shares.Plus(solution.Shares, -1).Largest() < 1e-13
                && Register.AreSame(slice, last, solution, 1e-7))
            {
                var (kept, other) = point.Kind is not null ? (solution, last) : (last, solution);
                (kept.IsListed, kept.IsOnGrid) = (kept.IsListed || other.IsListed, kept.IsOnGrid || other.IsOnGrid);
                Vertices[^1] = kept;
                return null;
            }

            Vertices.Add(solution);
            return Enter(solution, passes);
        }

        /// <summary>Registers a solution, and says if that closes the branch or joins it to another.</summary>
        private Ending? Enter(Solution solution, Func<int, bool> passes)
        {
            for (var k = 0; k < solution.Shares.Length; k++)
            {
                if (!passes(k) || follower.Stations[k].Near(solution.Shares[k]) is null)
                {
                    continue;
                }

                var isCheckpoint = Paths.Stations.IsCheckpoint(solution.Shares[k]);
                var met = isCheckpoint || solution.Shares[k] == start.Solution.Shares[k]
                    ? follower.Known.Find(k, solution)
                    : null;
                if (met is not null && own.Contains(met)
                    && Vertices.FindIndex(vertex => ReferenceEquals(vertex, met)) is var first
                    && first < Vertices.Count - 3)
                {
                    Vertices.RemoveRange(0, Math.Max(0, first));
                    return Ending.Closed;
                }

                if (met is not null && !own.Contains(met) && isCheckpoint)
                {
                    IsRepeat = !hasNewCheckpoint;
                    return Ending.Joins;
                }

                hasNewCheckpoint |= isCheckpoint;
                follower.Known.Add(k, solution);
            }

            own.Add(solution);
            return null;
        }
    }
}
