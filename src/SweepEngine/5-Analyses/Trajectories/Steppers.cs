using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>Chooses the method that a point starts with. The choice is the same on every back end.</summary>
internal static class Steppers
{
    /// <summary>
    /// Left to choose, it gives a trajectory the Taylor method where that is cheaper. Passes with tangents would need
    /// more registers for it than a GPU has, and single precision has too little range for its terms.
    /// </summary>
    public static IStepper For(StudyDefinition study, Community community, double rtol, Precision precision)
    {
        var usual = For(study.Solver.Method, rtol);
        if (study.Solver.Method != SolverMethod.Auto || study.Analysis != AnalysisKind.Trajectory || study.Model.IsMap
            || precision.IsSingle || usual is not ExplicitRungeKutta rungeKutta)
        {
            return usual;
        }

        var hasLogarithms = study.Solver is { Atol: null, ExtinctBelow: null };
        var logarithms = hasLogarithms ? community.PerCapita.Count(rate => rate is not null) : 0;
        var cost = StepCost.Of(community.Rates, study.Model.States, study.Model.Time, logarithms);
        var taylor = TaylorMethod.For(rtol);
        return cost.IsSmooth && cost.OfTaylor(taylor.ErrorOrder) < cost.OfRungeKutta(rungeKutta.Stages.Length) ? taylor : usual;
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
