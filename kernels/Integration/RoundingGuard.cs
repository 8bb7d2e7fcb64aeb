using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Tells where single precision cannot follow an orbit: a state leaves the range in which it has all its digits, or a
/// rate is the difference of terms so large that their rounding exceeds the error allowed in a step.
/// </summary>
internal sealed class RoundingGuard(IntegrationLoop loop) : ILoopPart
{
    /// <summary>Leaves room for a state's product with its rate.</summary>
    private const double Smallest = 1e-30;

    /// <summary>Within the range of <see cref="Op.BoundedExp"/>.</summary>
    private const double LargestLogarithm = 69;

    /// <param name="pass">The pass being built.</param>
    /// <param name="transform">The model.</param>
    /// <param name="options">The tolerances.</param>
    /// <param name="at">A time and place in the step where the rates are computed anyway.</param>
    /// <param name="size">The step's length.</param>
    /// <param name="counts">Whether the step is part of the orbit.</param>
    public static Cond Doubts(
        SheetPassBuilder pass, LogTransform transform, SolverOptions options, (Sym Time, Sym[] Place) at, Sym size, Cond counts)
    {
        if (!pass.Precision.IsSingle)
        {
            return false;
        }

        var (system, coordinates) = (transform.System, at.Place);
        var terms = transform.Express(Magnitude.Of(transform.OwnRates(system)))(at.Time, coordinates);
        var states = transform.Express(system.States)(0, coordinates);
        return counts & Cond.Any(Each(system.Size, i =>
        {
            var noise = size * (pass.Precision.Epsilon / 2 / options.Rtol) * terms[i];
            var state = Abs(states[i]);
            var vanishes = options.Atol is null ? state < Smallest & state > 0 : false;
            if (transform.IsLogarithmic[i])
            {
                return !transform.IsAbsent(i) & (vanishes | noise > 1 | Abs(coordinates[i]) > LargestLogarithm);
            }

            // A state that passes through 0 is measured against its range, and one that starts there has no size yet.
            var scale = system.IsSpecies[i] ? state : Peak(pass, state, counts);
            return vanishes | (noise > scale + (options.Atol ?? 0) / options.Rtol & state > 0);
        }));
    }

    public void Record(Cond good, Cond taken) =>
        loop.Stop(Doubts(loop.Pass, loop.Transform, loop.Options, (loop.Time + loop.Size, loop.Trial.End), loop.Size, good),
            StopReason.Unresolved);

    private static Sym Peak(SheetPassBuilder pass, Sym size, Cond counts)
    {
        var peak = pass.Keep(new Field());
        peak.SetWhen(counts, Max(size, peak));
        return peak.Next;
    }
}
