using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Projects orbits on to the totals that a model conserves. Another total would be another system.</summary>
internal static class ConservedTotals
{
    /// <summary>Laws that share their largest members converge slowly, but a sweep is only a few operations.</summary>
    private const int MostSweeps = 2000;

    /// <summary>A relative move this small is rounding.</summary>
    private const double FinalMove = 1e-15;

    /// <summary>A move changes a state by at most this share of itself, so that it keeps its sign.</summary>
    private const double LongestMove = 0.5;

    /// <summary>
    /// The totals of an orbit. Steps in logarithms let a sum drift by their errors, so there those of the start count.
    /// Other steps keep a sum, and <c>extinct_below</c> may rightly take from it, so there the present ones do.
    /// </summary>
    public static Sym[] Of(OrbitHistory history, AttractorKernels kernels)
    {
        var state = kernels.Solvers.Full.Options.UsesLogarithms ? kernels.History.Initial : kernels.Result.State;
        return kernels.Equilibria.Laws.Totals(history[state]);
    }

    /// <summary>A pass that puts an orbit's coordinates back on its totals, if the model has any.</summary>
    public static LazyPass? Keeper(AttractorKernels kernels) =>
        kernels.Equilibria.Laws.Count == 0 ? null : kernels.Register(() => BuildKeeper(kernels));

    /// <summary>
    /// Lays out a loop that scales the parts of a state, keeping their signs, until it has the given totals. It is
    /// iterative proportional fitting: each sweep takes one Newton step for each law in turn.
    /// </summary>
    public static (Sym[] State, Cond Done) Restore(
        SheetPassBuilder pass, ConservationLaws laws, Sym[] start, Sym[] totals)
    {
        var state = Array.ConvertAll(start, pass.Carry);
        var sweepsLeft = pass.Carry(laws.Count == 0 ? 0 : MostSweeps);
        var moved = state.Values();
        var isRestored = Cond.True;
        foreach (var (law, weights) in laws.Weights.Index())
        {
            var excess = laws.Totals(moved)[law] - totals[law];
            var step = excess / Sum(moved.Select((value, i) => weights[i] * weights[i] * Abs(value)));
            isRestored &= !(Abs(step) > FinalMove);
            Sym Share(int i) => Clamp(Select(IsNaN(step), 0, step) * weights[i], -LongestMove, LongestMove);
            moved = [.. moved.Select((value, i) => value - Abs(value) * Share(i))];
        }

        state.SetWhen(true, moved);
        sweepsLeft.Next = Select(isRestored, 0, sweepsLeft.Value - 1);
        return (state.Values(), sweepsLeft.Value <= 0);
    }

    private static SheetPass BuildKeeper(AttractorKernels kernels)
    {
        var history = kernels.NewPass("keep_totals");
        var orbit = kernels.Orbit;
        Sym Density(int i) => Select(history.IsLost(i), 0, history.Density(i, history.Coordinates[i]));
        var densities = Each(kernels.Size, Density);
        var (state, done) = Restore(history.Pass, kernels.Equilibria.Laws, densities, Of(history, kernels));
        for (var i = 0; i < state.Length; i++)
        {
            var coordinate = kernels.IsLogarithmic(i) ? Log(state[i] / history[orbit.Units[i]]) : state[i];
            history.Pass.WriteWhen(history.Metric[i] > 0 & IsFinite(coordinate), orbit.Coordinates[i], coordinate);
        }

        return history.Pass.Until(done);
    }
}
