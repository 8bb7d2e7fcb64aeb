using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// A proportional-integral choice of step size. The memory of the last error damps the see-saw at a stability limit.
/// </summary>
internal sealed class StepController(LoopVariable lastLogError, int errorOrder)
{
    private const double Safety = 0.9;
    private const double MostShrinking = 0.2;
    private const double MostGrowth = 6;
    private const double Memory = 0.16;

    /// <summary>What to multiply the step size by. An error of NaN shrinks it as far as it goes.</summary>
    public Sym Factor(Sym squaredError, Cond committed)
    {
        var logError = 0.5 * Log(Max(Min(squaredError, 1e30), 1e-30));
        lastLogError.SetWhen(committed, Max(logError, -9));
        var damped = Memory * lastLogError.Value - (1 - 0.75 * Memory) * logError;
        var exponent = Select(committed, damped, -logError) * (1.0 / errorOrder);
        return Clamp(Safety * BoundedExp(exponent), MostShrinking, MostGrowth);
    }

    /// <summary>A first step over which no coordinate changes by more than a hundredth of its scale.</summary>
    public static Sym FirstStep(Sym squaredWeightedSlope, SolverOptions options) =>
        Max(Min(0.01 / (options.Rtol * Sqrt(squaredWeightedSlope)), 1e-3 * options.Horizon), 1e-12 * options.Horizon);
}
