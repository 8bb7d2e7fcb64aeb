using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Keeps orbits on the totals that a model conserves. Another total would be another system.</summary>
internal static class Totals
{
    private const int MostSweeps = 2000;

    /// <summary>
    /// Those of an orbit. Steps in logarithms let a sum drift by their errors, so the start's hold. Other steps keep it,
    /// and <c>extinct_below</c> may take from it.
    /// </summary>
    public static Sym[] Of(Track track, AttractorKernels kernels) => kernels.Equilibria.Laws.Totals(
        track[kernels.Orbits.Options.UsesLogarithms ? kernels.Track.Initial : kernels.Result.State]);

    /// <summary>A pass that puts an orbit's coordinates back on its totals, if the model has any.</summary>
    public static LazyPass? Keeper(AttractorKernels kernels) => kernels.Equilibria.Laws.Count == 0 ? null : kernels.Register(() =>
    {
        var track = new Track(new SheetPassBuilder("keep_totals"), kernels);
        var densities = Each(kernels.Size, i => Select(track.IsLost(i), 0, track.Density(i, track.Coordinates[i])));
        var (state, done) = Restore(track.Pass, kernels.Equilibria.Laws, densities, Of(track, kernels));
        for (var i = 0; i < state.Length; i++)
        {
            var coordinate = kernels.IsLogarithmic(i) ? Log(state[i] / track[kernels.Orbit.Units[i]]) : state[i];
            track.Pass.WriteWhen(track.Metric[i] > 0 & IsFinite(coordinate), kernels.Orbit.Coordinates[i], coordinate);
        }

        return track.Pass.Until(done);
    });

    /// <summary>Lays out a loop that scales the parts of a state, keeping their signs, until it has the given totals.</summary>
    public static (Sym[] State, Cond Done) Restore(SheetPassBuilder pass, ConservationLaws laws, Sym[] start, Sym[] totals)
    {
        var state = Array.ConvertAll(start, pass.Carry);
        var (sweepsLeft, moved, isRestored) = (pass.Carry(laws.Count == 0 ? 0 : MostSweeps), state.Values(), Cond.True);
        foreach (var (law, weights) in laws.Weights.Index())
        {
            var step =
                (laws.Totals(moved)[law] - totals[law]) / Sum(moved.Select((value, i) => weights[i] * weights[i] * Abs(value)));
            isRestored &= !(Abs(step) > 1e-15);
            moved =
                [.. moved.Select((value, i) => value - Abs(value) * Clamp(Select(IsNaN(step), 0, step) * weights[i], -0.5, 0.5))];
        }

        state.SetWhen(true, moved);
        sweepsLeft.Next = Select(isRestored, 0, sweepsLeft.Value - 1);
        return (state.Values(), sweepsLeft.Value <= 0);
    }
}
