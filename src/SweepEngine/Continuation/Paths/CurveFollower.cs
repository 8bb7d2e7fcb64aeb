using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>A branch, with the points from which others may be found.</summary>
/// <param name="Branch">The branch.</param>
/// <param name="Bifurcations">Those on it.</param>
/// <param name="Ends">The ends that its test functions found.</param>
internal sealed record FollowedBranch(Branch Branch, List<CurvePoint> Bifurcations, List<BranchEnd> Ends);

/// <summary>
/// Follows curves of one kind to their ends, with a vertex at each output point, and each curve once.
/// </summary>
/// <param name="slice">The model.</param>
/// <param name="outputPoints">For each parameter.</param>
/// <param name="newTestFunctions">Called for each direction of each curve, since they remember the way.</param>
internal sealed class CurveFollower(
    ParameterSlice slice, OutputPoints[] outputPoints, Func<TestFunctions> newTestFunctions)
{
    /// <summary>The solutions at the output points of all the curves so far.</summary>
    public KnownSolutions Known { get; } = new(slice);

    /// <summary>Null if it is a branch that has been followed already.</summary>
    /// <param name="start">With a tangent and a spectrum.</param>
    /// <param name="origin">
    /// If the branch is born just behind the start, the solution there and the reason. It is then followed forwards
    /// only.
    /// </param>
    public FollowedBranch? Follow(CurvePoint start, (Solution Vertex, Ending Reason)? origin = null)
    {
        var walk = new BranchWalk(start, outputPoints, Known);
        if (origin is var (vertex, _))
        {
            walk.AddLimit(vertex with { Parameters = [.. vertex.Parameters] });
        }

        var last = walk.Run(start, newTestFunctions());
        var first = origin?.Reason ?? last;
        if (origin is null && last != Ending.Closed && !walk.IsRepeat)
        {
            walk.Vertices.Reverse();
            first = walk.Run(start.Reversed(), newTestFunctions());
            walk.Vertices.Reverse();
        }

        var branch = new Branch(walk.Vertices, first, last) { Failure = walk.Failure };
        return walk.IsRepeat ? null : new(branch, walk.Bifurcations, walk.Ends);
    }
}
