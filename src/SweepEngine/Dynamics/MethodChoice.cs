using SweepEngine.Kernels;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>Chooses the method of integration that a point starts with. It is the same on every back end.</summary>
internal static class MethodChoice
{
    /// <summary>Below this tolerance, the longer steps of the eighth order repay its twelve stages.</summary>
    private const double HighOrderRtol = 1e-6;

    /// <summary>
    /// The method named; for <see cref="SolverMethod.Auto"/>, the Runge-Kutta method for the tolerance.
    /// </summary>
    public static IStepper Named(SolverMethod method, double rtol) => method switch
    {
        SolverMethod.Rk4 => Tableaux.Rk4(),
        SolverMethod.Dopri5 => Tableaux.Dopri5(),
        SolverMethod.Dop853 => Tableaux.Dop853(),
        SolverMethod.Rodas5 => new Rodas5(),
        SolverMethod.Taylor => TaylorMethod.For(rtol),
        _ => rtol < HighOrderRtol ? Tableaux.Dop853() : Tableaux.Dopri5(),
    };

    /// <summary>
    /// The Taylor method if the study names no method and that one is cheaper, and otherwise the usual one. Do not ask
    /// for a step that is differentiated, which would need more registers than a GPU has.
    /// </summary>
    public static IStepper Cheapest(
        ModelDynamics dynamics, SolverSettings settings, double rtol, IStepper usual, Precision precision)
    {
        var model = dynamics.Model;
        var isLongRun = dynamics.Study.Analysis.IsAsymptotic;
        var suitsModel = !dynamics.IsMap && !(isLongRun && model.Events is not []);
        if (settings.Method != SolverMethod.Auto || !suitsModel || usual is not ExplicitRungeKutta rungeKutta)
        {
            return usual;
        }

        // A series has no call of the rates, so its code would grow with the model.
        if (ModelSize.IsLarge(model.Rates))
        {
            return usual;
        }

        var hasLogarithms = settings is { Atol: null, ExtinctBelow: null };
        var logarithms = hasLogarithms ? dynamics.PerCapita.Count(rate => rate is not null) : 0;
        var cost = StepCost.Of(dynamics.Rates, model.States, model.Time, logarithms);
        var taylor = TaylorMethod.For(rtol);

        // At the tolerances of single precision, the fifth order takes about twice as many steps as the series.
        var rival = precision.IsSingle ? Tableaux.Dop853() : rungeKutta;
        var isCheaper = cost.OfTaylor(taylor.ErrorOrder) < cost.OfRungeKutta(rival.Stages.Length);
        return cost.IsSmooth && isCheaper ? taylor : usual;
    }
}
