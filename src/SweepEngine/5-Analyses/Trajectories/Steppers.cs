using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>Chooses the method that a point starts with. The choice is the same on every back end.</summary>
internal static class Steppers
{
    public static IStepper For(StudyDefinition study, Community community, double rtol, Precision precision) =>
        For(study.Solver.Method, rtol);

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
