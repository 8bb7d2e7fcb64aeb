using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A place to solve at, and a nearby equilibrium to start from.</summary>
internal sealed record Start(Spot Spot, Equilibrium From);

/// <summary>
/// Finds equilibria at places on a grid's edges, a batch at a time, with the equilibrium analysis's own passes.
/// </summary>
internal sealed class BranchSolver(StudyDefinition study, EquilibriumSearch search, ContourGrid grid)
{
    /// <summary>The equilibria that boundaries are drawn for: the governing one, and any other that is not unstable.</summary>
    public IEnumerable<List<Equilibrium>> Search(Spot[] spots, IPassRunner runner) =>
        search.Find(grid.Batch(spots), runner).Select(found => found
            .Where((one, place) => one.Invaders == 0 && double.IsFinite(one.Real) && (place == 0 || one.Sign <= 0))
            .Select(Converted).ToList());

    /// <summary>
    /// What Newton's method reaches with the same species present, if anything; with eigenvalues if it is to classify.
    /// </summary>
    public Equilibrium?[] Solve(Start[] starts, IPassRunner runner, bool classify = true)
    {
        if (starts.Length == 0)
        {
            return [];
        }

        var guess = LoopVariables.Each(study.Model.States.Length, i => Array.ConvertAll(starts, start => start.From.State[i]));
        var solved = search.Kernels.Solve(grid.Batch(Array.ConvertAll(starts, start => start.Spot)), guess, runner, classify);
        return Array.ConvertAll(solved, one => one is not null && double.IsFinite(one.Real) ? Converted(one) : null);
    }

    private static Equilibrium Converted(FoundEquilibrium one) => new(one.State, one.Invaders, one.Sign > 0, one.Real, one.Imaginary);
}
