using SweepEngine.Dynamics;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>Chooses the method that a point starts with. The choice is the same on every back end.</summary>
internal static class Steppers
{
    /// <summary>About how many times as many steps a Taylor method takes for each order that it falls short by.</summary>
    private const double StepsPerOrder = 1.2;

    /// <summary>The method for any pass of a study. Only a trajectory's are sure to carry no tangent.</summary>
    public static IStepper For(StudyDefinition study, Community community, double rtol, Precision precision) =>
        study.Analysis.IsTransient && !precision.IsSingle
            ? Cheapest(study, community, rtol, For(study.Solver.Method, rtol))
            : For(study.Solver.Method, rtol);

    /// <summary>
    /// The Taylor method if the choice is ours and that is cheaper. It is not for a step that is differentiated, which would
    /// need more registers than a GPU has, nor for single precision, which has too little range for its terms.
    /// </summary>
    public static IStepper Cheapest(StudyDefinition study, Community community, double rtol, IStepper usual)
    {
        var isAttractor = study.Analysis.IsAsymptotic;
        if (study.Solver.Method != SolverMethod.Auto || study.Model.IsMap || (isAttractor && study.Model.Events is not [])
            || usual is not ExplicitRungeKutta rungeKutta)
        {
            return usual;
        }

        var hasLogarithms = study.Solver is { Atol: null, ExtinctBelow: null };
        var logarithms = hasLogarithms ? community.PerCapita.Count(rate => rate is not null) : 0;
        var cost = StepCost.Of(community.Rates, study.Model.States, study.Model.Time, logarithms);
        var best = TaylorMethod.For(rtol).ErrorOrder;
        var order = isAttractor ? Math.Min(best, cost.LeanOrder) : best;
        var extraSteps = Math.Pow(StepsPerOrder, best - order);
        var isCheaper = cost.OfTaylor(order) * extraSteps < cost.OfRungeKutta(rungeKutta.Stages.Length);
        return cost.IsSmooth && order >= best - 2 && isCheaper ? new TaylorMethod(order) : usual;
    }

    /// <summary>The method named; for <see cref="SolverMethod.Auto"/>, the Runge-Kutta method that suits the tolerance.</summary>
    public static IStepper For(SolverMethod method, double rtol) => method switch
    {
        SolverMethod.Rk4 => Tableaux.Rk4(),
        SolverMethod.Dopri5 => Tableaux.Dopri5(),
        SolverMethod.Dop853 => Tableaux.Dop853(),
        SolverMethod.Rodas5 => new Rodas5(),
        SolverMethod.Taylor => TaylorMethod.For(rtol),
        _ => rtol < 1e-6 ? Tableaux.Dop853() : Tableaux.Dopri5(),
    };
}
