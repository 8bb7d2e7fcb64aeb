using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// A stock under a fixed quota is no species as written, since the quota would take it below 0. A study that sets
/// <c>extinct_below</c> says that it is lost before that, so its equations are made to stop at 0.
/// </summary>
internal static class Stocks
{
    public static StudyDefinition HeldAtZero(StudyDefinition study)
    {
        if (study is not { Solver.ExtinctBelow: not null, Analysis.Integrates: true })
        {
            return study;
        }

        // One stock that is held may show another state to be one.
        while (ModelDynamics.Of(study) is var dynamics && Each(dynamics.Size, i => IsStock(study, dynamics, i)) is var isStock
            && isStock.Contains(true) && Hold(study, isStock) is var held && Species(held) > dynamics.IsSpecies.Count(true))
        {
            study = held;
        }

        return study;
    }

    /// <summary>Names the states that the setting leaves alone.</summary>
    public static IEnumerable<string> Notes(ModelDynamics dynamics)
    {
        var study = dynamics.Study;
        var names = study.Model.States.Where((_, i) => !dynamics.IsSpecies[i] && !dynamics.IsRunningTotal[i])
            .Select(x => x.Name);
        if (study is { Solver.ExtinctBelow: not null, Analysis.Integrates: true }
            && names.Any())
        {
            yield return $"`extinct_below` was not applied to {string.Join(", ", names)}, which can move through 0 both ways. "
                + "To end a density at 0, use an [[event]], or multiply its losses by a test such as if(N > 0, 1, 0).";
        }
    }

    private static int Species(StudyDefinition study) => ModelDynamics.Of(study).IsSpecies.Count(true);

    /// <summary>
    /// A trait or a coordinate is pushed through 0 both ways by the other states. At 0 a stock is pushed one way only, or
    /// is drained even when nothing else is there.
    /// </summary>
    private static bool IsStock(StudyDefinition study, ModelDynamics dynamics, int state)
    {
        if (dynamics.IsSpecies[state] || dynamics.IsRunningTotal[state] || study.BoundsOfStart(state).Low < 0)
        {
            return false;
        }

        var interpreter = new Interpreter(dynamics.Probe.Variables, [study.Model.Rates[state]]);
        double[] Rates(Func<int, bool> isZero) => [.. dynamics.Probe.Sample(dynamics.IsSpecies).Select(sample =>
            interpreter.Evaluate([.. sample.Select((value, i) => isZero(i) ? 0 : value)])[0])];

        var atZero = Rates(i => i == state);
        return !atZero.Any(rate => rate > 0) || !atZero.Any(rate => rate < 0)
            || Rates(i => i < dynamics.Size).Any(rate => rate < 0);
    }

    private static StudyDefinition Hold(StudyDefinition study, bool[] isStock)
    {
        var (model, states) = (study.Model, study.Model.States);
        Sym[] NotNegative(Sym[] after) =>
            Each(after.Length, i => isStock[i] && after[i] != states[i] ? Max(0, after[i]) : after[i]);
        Sym Stopped(int i) => Graph.Substitute([model.Rates[i]], [states[i]], [Sym.Zero])[0] is { IsZero: false } atZero
            ? Select(states[i] > 0, model.Rates[i], Max(0, atZero))
            : model.Rates[i];

        var next = model.Next is null ? null : NotNegative(model.Next);
        return study with
        {
            Model = model with
            {
                Next = next,
                Rates = Each(states.Length, i => !isStock[i] ? model.Rates[i] : next is null ? Stopped(i) : next[i] - states[i]),
                Events = Array.ConvertAll(model.Events, one => one with { After = NotNegative(one.After) }),
            },
        };
    }
}
