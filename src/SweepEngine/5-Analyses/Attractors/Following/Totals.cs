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

    public static Sym[] Of(ConservationLaws laws, Sym[] state) =>
        Each(laws.Count, law => Sum(state.Select((value, i) => laws.Weights[law][i] * value)));

    /// <summary>Lays out a loop that scales the parts of a state, keeping their signs, until it has the given totals.</summary>
    public static (Sym[] State, Cond Done) Restore(SheetPassBuilder pass, ConservationLaws laws, Sym[] start, Sym[] totals)
    {
        var state = Array.ConvertAll(start, pass.Carry);
        var (sweepsLeft, moved, isRestored) = (pass.Carry(laws.Count == 0 ? 0 : MostSweeps), state.Values(), Cond.True);
        foreach (var (law, weights) in laws.Weights.Index())
        {
            var step = (Of(laws, moved)[law] - totals[law]) / Sum(moved.Select((value, i) => weights[i] * weights[i] * Abs(value)));
            isRestored &= !(Abs(step) > 1e-15);
            moved = [.. moved.Select((value, i) => value - Abs(value) * Clamp(Select(IsNaN(step), 0, step) * weights[i], -0.5, 0.5))];
        }

        state.SetWhen(true, moved);
        sweepsLeft.Next = Select(isRestored, 0, sweepsLeft.Value - 1);
        return (state.Values(), sweepsLeft.Value <= 0);
    }
}
