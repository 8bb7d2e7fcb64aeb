using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>The nodes along one axis of a plan: all its values, or fewer with a cell between each two.</summary>
internal sealed class LatticeAxis
{
    /// <summary>As a share of a cell, how far rounding may put a point outside it.</summary>
    private const double Rounding = 1e-9;

    private readonly Axis axis;
    private readonly Lazy<double[][]> values;

    /// <param name="axis">A range or a list, unless every value is to be a node.</param>
    /// <param name="nodes">How many it gets.</param>
    public LatticeAxis(Axis axis, int nodes)
    {
        this.axis = axis;
        Nodes = nodes;
        values = new Lazy<double[][]>(ReadNodes);
    }

    public int Nodes { get; }

    /// <summary>Whether every point is taken to lie at its one node.</summary>
    public bool IsTrusted { get; init; }

    /// <summary>Whether points lie between its nodes. Otherwise each node is a cell of its own.</summary>
    public bool Interpolates => Nodes < axis.Count;

    public int Cells => Interpolates ? Nodes - 1 : Nodes;

    /// <summary>By the name that the axis sets, and then by node.</summary>
    public double[][] Values => values.Value;

    public int Names => axis.Names.Count;

    /// <summary>Whether <see cref="Locate"/> gives the same formulas for both.</summary>
    public bool LocatesAs(LatticeAxis other)
    {
        if (Names != other.Names)
        {
            return false;
        }

        return IsTrusted
            ? other.IsTrusted
            : axis.Count == other.axis.Count && Values.Zip(other.Values, Enumerable.SequenceEqual).All(same => same);
    }

    /// <param name="point">The values of this axis's names.</param>
    /// <returns>The cell; the distance from its middle, in cells; and whether the point lies in it at all.</returns>
    public (Sym Cell, Sym Offset, Cond IsInside) Locate(Sym[] point)
    {
        if (IsTrusted)
        {
            return (0, 0, true);
        }

        return axis is RangeAxis { Count: > 1 } range && range.From != range.To
            ? LocateOnRange(range, point[0])
            : LocateByComparing(point);
    }

    private (Sym Cell, Sym Offset, Cond IsInside) LocateOnRange(RangeAxis range, Sym value)
    {
        var share = range.Logarithmic
            ? Log(value / range.From) / Math.Log(range.To / range.From)
            : (value - range.From) / (range.To - range.From);
        var position = (Nodes - 1) * share;
        var fromFirstMiddle = Interpolates ? position - 0.5 : position;
        var cell = Min(Max(Floor(fromFirstMiddle + 0.5), 0), Cells - 1);
        var offset = fromFirstMiddle - cell;
        return (cell, offset, Abs(offset) <= (Interpolates ? 0.5 : 0) + Rounding);
    }

    private (Sym Cell, Sym Offset, Cond IsInside) LocateByComparing(Sym[] point)
    {
        Sym found = 0;
        Sym offset = 0;
        var isInside = Cond.False;
        for (var cell = 0; cell < Cells; cell++)
        {
            var low = Interpolates ? Values[0][cell] : 0;
            var high = Interpolates ? Values[0][cell + 1] : 0;
            var isHere = Interpolates
                ? point[0] >= low & point[0] <= high
                : Cond.All(point.Select((value, name) => Equal(value, Values[name][cell])));
            found = Select(isHere, cell, found);
            offset = Select(isHere, high > low ? (point[0] - low) * (1 / (high - low)) - 0.5 : 0, offset);
            isInside |= isHere;
        }

        return (found, offset, isInside);
    }

    private double[][] ReadNodes()
    {
        double PlaceOf(int node) => Nodes == 1 ? 0 : node * (axis.Count - 1.0) / (Nodes - 1);
        if (axis is RangeAxis range)
        {
            return [LoopVariables.Each(Nodes, node => range.At(PlaceOf(node)))];
        }

        return LoopVariables.Each(Names, name =>
        {
            var all = new double[axis.Count];
            axis.Read(name, 0, all);
            if (axis is ListAxis)
            {
                Array.Sort(all);
            }

            return LoopVariables.Each(Nodes, node => all[(int)Math.Round(PlaceOf(node))]);
        });
    }
}
