using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// A method that can tell from the start of a step how far it stays accurate. Its steps are not rejected for their own
/// error, so the loop has no step control unless one of its parts needs some.
/// </summary>
internal interface ISelfPacedStepper : IStepper
{
    /// <param name="problem">Where the step starts. Its size is not known yet, and is NaN.</param>
    /// <param name="weights">The reciprocal of the error allowed in each component.</param>
    /// <returns>The longest accurate step, which may be infinite, and the step of any length up to that.</returns>
    (Sym Length, Func<Sym, TrialStep> StepOf) Expand(StepProblem problem, Sym[] weights);
}
