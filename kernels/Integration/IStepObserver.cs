using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Something that follows an <see cref="IntegrationLoop"/> step by step, and keeps its own state in the same pass.
/// </summary>
internal interface IStepObserver
{
    /// <summary>Added to the method's own, where the observer needs shorter steps than the solution does.</summary>
    Sym SquaredError => Sym.Zero;

    /// <summary>Pauses the loop before a good step is taken, so that the next run takes it again.</summary>
    Cond PausesBefore => Cond.False;

    /// <summary>Pauses the loop once the step is taken.</summary>
    Cond PausesAfter => Cond.False;

    /// <summary>Updates the observer's state.</summary>
    /// <param name="good">The step is accurate enough.</param>
    /// <param name="taken">The step is good and the loop moves past it.</param>
    void Record(Cond good, Cond taken);
}
