using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// The step of a map. The state holds until the next generation, so integrals over time are sums over generations.
/// </summary>
internal static class MapStep
{
    public static TrialStep Of(LogTransform transform, Sym time, Sym[] start)
    {
        var end = transform.Next(time, start);
        var paths = Array.ConvertAll(start, coordinate => new Interpolant(coordinate, 0, 0));
        return new TrialStep
        {
            End = end,
            EndSlope = transform.Rates(time + 1, end),
            Interpolants = paths,
            CoarseInterpolants = paths,
            Quadrature = [(1, 0, start)],
            Error = Each(start.Length, _ => Sym.Zero),
            SquaredError = _ => Sym.Zero,
        };
    }
}
