using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The extremes of one quantity over one step, located on the interpolant.</summary>
internal sealed class StepExtremes
{
    /// <param name="shape">A polynomial close enough to the quantity to say where it turns.</param>
    /// <param name="valueAt">The quantity itself, at a share of the step.</param>
    /// <param name="nodes">Its values at shares from 0 to 1.</param>
    public StepExtremes(Interpolant shape, Func<Sym, Sym> valueAt, Sym[] nodes)
    {
        var slope = shape.Slope();
        StartSlope = slope.At(0);
        EndSlope = slope.At(1);
        var turn = valueAt(slope.Root());
        Highest = Max(turn, Max(nodes[0], nodes[^1]));
        Lowest = Min(turn, Min(nodes[0], nodes[^1]));

        var inner = nodes[1..^1];
        Missed = Max(Max(inner.Aggregate(Max) - Highest, Lowest - inner.Aggregate(Min)), 0);
    }

    public Sym Highest { get; }

    public Sym Lowest { get; }

    public Sym StartSlope { get; }

    public Sym EndSlope { get; }

    /// <summary>How far the quantity is known to go beyond those extremes, as when a step holds two turns.</summary>
    public Sym Missed { get; }
}
