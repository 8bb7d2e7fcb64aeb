using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// The states that have no dynamics of their own: constants, running totals and flags that events set. Nothing would
/// undo a nudge to one, and two that are equal are no sign of symmetry.
/// </summary>
internal static class PassiveStates
{
    public static bool[] Find(ModelDynamics dynamics)
    {
        var model = dynamics.Model;
        bool HasRate(int state) => !dynamics.Rates[state].IsZero && model.Next?[state] != model.States[state];

        // Events that recur can be a state's dynamics, as those of a seed bank are. They set, flip or count a flag.
        var recurring = Array.FindAll(model.Events, one => one.Every is not null || one.When is not null);
        bool Drives(Sym after) => Derivative.Jacobian([after], model.States)[0]
            .Where((slope, other) => !slope.IsConstant || (!slope.IsZero && HasRate(other)))
            .Any();
        bool IsDriven(int state) => HasRate(state) || recurring.Any(one => Drives(one.After[state]));
        return LoopVariables.Each(dynamics.Size, state => dynamics.IsRunningTotal[state] || !IsDriven(state));
    }
}
