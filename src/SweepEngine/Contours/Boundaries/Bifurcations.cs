using SweepEngine.Analyses.Structure;
using SweepEngine.Equations;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Names what stopped a walk, from how its equilibrium behaves just before and just after.</summary>
internal static class Bifurcations
{
    /// <summary>As a share of an edge: far outside rounding, and near enough for the leading term of a series to rule.</summary>
    private const double Nearby = 1e-4;

    /// <summary>For each walk its boundary, or null if it arrived or met something else, such as a jump in the equations.</summary>
    public static Family?[] Classify(BranchWalk[] walks, Model model, BranchSolver solver, IPassRunner runner)
    {
        int[] stopped = [.. Enumerable.Range(0, walks.Length).Where(i => walks[i].Stopped)];
        Equilibrium?[] Probe(double distance) => solver.Solve(Array.ConvertAll(stopped, i => walks[i].Ahead(distance)), runner);

        var (near, far, past) = (Probe(-Nearby), Probe(-4 * Nearby), Probe(Nearby));
        var families = new Family?[walks.Length];
        for (var i = 0; i < stopped.Length; i++)
        {
            families[stopped[i]] = Classify(walks[stopped[i]], near[i], far[i], past[i], model);
        }

        return families;
    }

    private static Family? Classify(BranchWalk walk, Equilibrium? near, Equilibrium? far, Equilibrium? past, Model model)
    {
        var last = walk.Last;
        if (walk.Beyond is { Invaders: not 0 } invaded)
        {
            return Invasion(invaded, model);
        }

        if (walk.Beyond is { } beyond && beyond.Leading.Imaginary > 0 && last.Leading.Imaginary > 0)
        {
            return Math.Abs(beyond.Leading.Real - last.Leading.Real) < 1e-5 * last.Leading.Imaginary ? new Family(ContourKind.Hopf) : null;
        }

        if (near is not null && far is not null && Turns(last, near, far))
        {
            return new Family(ContourKind.Fold);
        }

        // An eigenvalue shows an invader a few digits sooner than its growth rate is sure of it.
        if (walk.Beyond is not null && past is { Invaders: not 0 })
        {
            return Invasion(past, model);
        }

        // Two branches cross with no species to tell them apart, as where a symmetry breaks.
        var passesZero = walk.Beyond is not null && past is not null && (near ?? past).Leading.Real is var slope
            && Math.Abs(walk.Beyond.Leading.Real - last.Leading.Real) < 0.1 * Math.Min(Math.Abs(slope), Math.Abs(past.Leading.Real));
        return passesZero ? new Family(ContourKind.Transcritical) : null;
    }

    /// <summary>
    /// At a fold the state moves as the square root of the distance, so four times as far back it has moved twice as much.
    /// A branch that just ends has moved four times as much, and one that runs off to infinity hardly more.
    /// </summary>
    private static bool Turns(Equilibrium last, Equilibrium near, Equilibrium far)
    {
        var scale = last.Scale(far);
        var moved = last.Distance(near, scale);
        var restoring = last.Unstable || Math.Abs(last.Leading.Real) < 0.5 * Math.Abs(far.Leading.Real);
        return moved > 1e-9 && last.Distance(far, scale) / moved is > 1.6 and < 2.8 && restoring;
    }

    private static Family Invasion(Equilibrium invaded, Model model) =>
        new(ContourKind.Transcritical, string.Join('+', model.States.Where((_, i) => Faces.Has(invaded.Invaders, i)).Select(state => state.Name)));
}
