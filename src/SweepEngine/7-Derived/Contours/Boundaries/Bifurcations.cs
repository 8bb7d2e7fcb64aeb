using SweepEngine.Analyses.Structure;
using SweepEngine.Equations;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Names what stopped a walk, from how its equilibrium behaves just before and just after.</summary>
internal sealed class Bifurcations(Model model, BranchSolver solver)
{
    /// <summary>As a share of an edge: far outside rounding, and near enough for the leading term of a series to rule.</summary>
    private const double Nearby = 1e-4;

    /// <summary>
    /// For each walk its boundary, or null if it arrived or met something else, such as a jump in the equations.
    /// </summary>
    public Family?[] Classify(BranchWalk[] walks, IPassRunner runner)
    {
        var families = Array.ConvertAll(walks, walk => Invasion(walk.Beyond) ?? Hopf(walk));
        int[] unclear = [.. Enumerable.Range(0, walks.Length).Where(i => walks[i].Stopped && families[i] is null)];
        Equilibrium?[] Probe(double distance) => solver.Solve(Array.ConvertAll(unclear, i => walks[i].Ahead(distance)), runner);

        var (near, far, past) = (Probe(-Nearby), Probe(-4 * Nearby), Probe(Nearby));
        for (var i = 0; i < unclear.Length; i++)
        {
            var walk = walks[unclear[i]];
            families[unclear[i]] = Fold(walk.Last, near[i], far[i]) ?? BranchPoint(walk, past[i]);
        }

        return families;
    }

    private static Family? Hopf(BranchWalk walk) =>
        walk.Beyond is { Frequency: > 0 } beyond && Math.Abs(beyond.Growth - walk.Last.Growth) < 1e-5 * walk.Last.Frequency
            ? new Family(ContourKind.Hopf)
            : null;

    /// <summary>
    /// At a fold the state moves as the square root of the distance, so four times as far back it has moved twice as much.
    /// A branch that just ends has moved four times as much, and one that runs off to infinity hardly more.
    /// </summary>
    private static Family? Fold(Equilibrium last, Equilibrium? near, Equilibrium? far)
    {
        if (near is null || far is null)
        {
            return null;
        }

        var scale = last.Scale(far);
        var moved = last.Distance(near, scale);
        var losesItsPull = last.Unstable || Math.Abs(last.Growth) < 0.5 * Math.Abs(far.Growth);
        var turns = moved > 1e-9 && last.Distance(far, scale) / moved is > 1.6 and < 2.8;
        return losesItsPull && turns ? new Family(ContourKind.Fold) : null;
    }

    /// <summary>
    /// A real eigenvalue passes through 0 and the branch goes on. It shows an invader a few digits sooner than the
    /// invader's growth rate is sure; without one, two branches cross that no species tells apart, as where a symmetry breaks.
    /// </summary>
    private Family? BranchPoint(BranchWalk walk, Equilibrium? past) =>
        walk.Beyond is { Frequency: 0 } beyond && past is not null
        && Math.Abs(beyond.Growth - walk.Last.Growth) < 0.1 * Math.Abs(past.Growth - beyond.Growth)
            ? Invasion(past) ?? new Family(ContourKind.Transcritical)
            : null;

    private Family? Invasion(Equilibrium? invaded) => invaded is { Invaders: not 0 and var invaders }
        ? new(ContourKind.Transcritical, string.Join('+', Names(invaders)))
        : null;

    private IEnumerable<string?> Names(long states) => model.States.Where((_, i) => Faces.Has(states, i)).Select(x => x.Name);
}
