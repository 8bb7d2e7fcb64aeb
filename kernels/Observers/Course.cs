using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>How one quantity runs over one step: its extremes, located on the interpolant.</summary>
internal sealed class Course
{
    /// <param name="shape">A polynomial close enough to the quantity to say where it turns.</param>
    /// <param name="valueAt">The quantity itself, at a share of the step.</param>
    /// <param name="nodes">Its values at shares from 0 to 1.</param>
    public Course(Interpolant shape, Func<Sym, Sym> valueAt, Sym[] nodes)
    {
        var slope = shape.Slope();
        (StartSlope, EndSlope) = (slope.At(0), slope.At(1));
        var turn = valueAt(slope.Root());
        Highest = Max(turn, Max(nodes[0], nodes[^1]));
        Lowest = Min(turn, Min(nodes[0], nodes[^1]));

        Sym highestNode = nodes[1..^1].Aggregate(Max), lowestNode = nodes[1..^1].Aggregate(Min);
        Missed = Max(Max(highestNode - Highest, Lowest - lowestNode), 0);
    }

    public Sym Highest { get; }

    public Sym Lowest { get; }

    public Sym StartSlope { get; }

    public Sym EndSlope { get; }

    /// <summary>How far the quantity is known to go beyond those extremes, as it does when a step holds two turns.</summary>
    public Sym Missed { get; }
}
