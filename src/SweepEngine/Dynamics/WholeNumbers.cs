using SweepEngine.Equations;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// Tells where a map counts in whole numbers. No perturbation of such a state is small, so the map's derivative says
/// nothing of how orbits part, and it has no Lyapunov exponent.
/// </summary>
internal static class WholeNumbers
{
    /// <summary>Whether a state that the map rounds has whole numbers for both its extremes.</summary>
    public static Cond Hold(Model model, Sym[] minimum, Sym[] maximum)
    {
        static Cond IsWhole(Sym value) => Equal(value, Floor(value));
        return model.Next is { } next
            ? Cond.Any(next.Select((one, i) => Rounds(one, model) ? IsWhole(minimum[i]) & IsWhole(maximum[i]) : false))
            : false;
    }

    /// <summary>Each <c>mod</c> has a floor of its own, which rounds nothing.</summary>
    private static bool Rounds(Sym formula, Model model)
    {
        var moving = Graph.Dependents([formula], model.States);
        return moving.Count(node => node.Op == Op.Floor) > moving.Count(SwitchFinder.IsRoundingOfRemainder);
    }
}
