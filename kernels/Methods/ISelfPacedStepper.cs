using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Methods;

/// <summary>
/// A method that can tell from the start of a step how far it stays accurate. Its steps are so seldom rejected that the
/// loop has no other step control unless one of its parts needs some.
/// </summary>
internal interface ISelfPacedStepper : IStepper
{
    /// <param name="problem">Where the step starts. Its size is the longest that the step may be.</param>
    /// <param name="weights">The reciprocal of the error allowed in each component.</param>
    /// <returns>
    /// The longest accurate step, which has no derivative; the slopes at the start, which then need no second
    /// evaluation; and the step from the same start of any size.
    /// </returns>
    (Sym Length, Sym[] Slope, Func<StepProblem, TrialStep> StepOf) Expand(StepProblem problem, Sym[] weights);
}
