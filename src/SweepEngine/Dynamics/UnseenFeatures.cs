using SweepEngine.Equations;
using SweepEngine.Kernels.Switching;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>Notes the parts of the rates that the study's solver neither locates nor shortens its steps for.</summary>
internal static class UnseenFeatures
{
    /// <summary>From this power on, a wave's spike is under a tenth of its period wide at half its height.</summary>
    private const double LeastSpikePower = 16;

    public static IEnumerable<string> Notes(StudyDefinition study)
    {
        if (!study.Analysis.Integrates || study.Model.IsMap)
        {
            yield break;
        }

        var model = study.Model;
        if (study.Solver.Step is not null && Graph.Dependents(model.Rates, [.. model.States, model.Time]).Any(IsJump))
        {
            yield return "The rates have a switch, which rk4's fixed steps meet where they fall. Each crossing adds an "
                + "error in proportion to the step, and a briefer pulse may be missed. `method = \"auto\"` locates it.";
        }

        var choosesSteps = study.Solver is { Step: null, LongestStep: null };
        if (choosesSteps && Graph.Order(model.Rates).Exists(node => IsSpike(node, study)))
        {
            yield return "A rate has a high power of a wave in a state. Its spikes are narrow, and a step can pass "
                + "over one unseen. Set `[solver] longest_step` below the time that one takes.";
        }
    }

    /// <summary>The rows of a measured curve are tests too, but the curve is smooth across them.</summary>
    private static bool IsJump(Sym node) =>
        (node.Op == Op.Floor || (node.IsCondition && !node.Operands.Any(part => part.IsCondition)))
        && !SwitchFinder.IsAtKnot(node);

    private static bool IsParameter(Sym node, Model model) =>
        node.Op == Op.Variable && node != model.Time && model.StateNamed(node.Name!) is null;

    private static bool IsSpike(Sym node, StudyDefinition study)
    {
        if (node is not { Op: Op.Pow, Operands: [var root, var exponent] })
        {
            return false;
        }

        var model = study.Model;
        var highest = exponent.IsConstant ? exponent.Value
            : IsParameter(exponent, model) ? study.Plan.Bounds(exponent.Name!).Max
            : 0;
        return highest >= LeastSpikePower
            && Graph.Dependents([root], model.States).Any(part => part.Op is Op.Sin or Op.Cos);
    }
}
