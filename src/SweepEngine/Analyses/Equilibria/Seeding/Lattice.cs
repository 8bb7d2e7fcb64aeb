using SweepEngine.Planning;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// A coarse grid over a whole plan, numbered with the last axis fastest. It follows from the study alone, so what is
/// seeded from it does not depend on batches or shards.
/// </summary>
internal sealed class Lattice
{
    /// <summary>A plan with fewer points has little to follow from one to another.</summary>
    private const int FewestPoints = 16;

    /// <summary>An axis no longer than this is taken for separate settings, with nothing in between.</summary>
    private const int ShortAxis = 16;

    /// <summary>
    /// A point finds its node on an axis that is not a range by comparing with each, so these are few.
    /// </summary>
    private const int MostComparisons = 1024, MostOnList = 65;

    /// <summary>Coarser cells would hide whole branches. With three long axes or more, fewer have to do.</summary>
    private const int FewestOnAxis = 33, FewestOnThreeAxes = 17;

    /// <summary>Cells finer than a thousandth of a range give no better seeds.</summary>
    private const int MostOnRange = 1025;

    /// <summary>A large plan has a node for so many points, which makes the survey a small share of its work.</summary>
    private const int PointsPerNode = 1024;

    /// <summary>Every thread holds the seeds, and following branches between the nodes is the work of one.</summary>
    private const int MostNodes = 1 << 16;

    /// <summary>The nodes that even a small plan may have: more where a point takes few solves.</summary>
    private const int NodesIfCheap = 65 * 65, NodesIfCostly = 33 * 33, FewSolves = 128;

    /// <summary>
    /// A lattice over its budget must still have so many points for each node, since every shard searches it all.
    /// </summary>
    private const double FewestPointsPerNode = 4;

    /// <summary>Keeps a root that is a whole number from being rounded down to the one below.</summary>
    private const double Rounding = 1e-9;

    private Lattice(LatticeAxis[] axes, long points)
    {
        Axes = axes;
        Points = points;
    }

    /// <summary>The size of its plan.</summary>
    public long Points { get; }

    public LatticeAxis[] Axes { get; }

    /// <summary>The positions of the axes that interpolate.</summary>
    public int[] Directions =>
        field ??= [.. Enumerable.Range(0, Axes.Length).Where(axis => Axes[axis].Interpolates)];

    public int Nodes => Axes.Aggregate(1, (product, axis) => product * axis.Nodes);

    public int Cells => Axes.Aggregate(1, (product, axis) => product * axis.Cells);

    /// <summary>Null for a plan that has no neighbours to speak of, such as random samples.</summary>
    /// <param name="plan">The points.</param>
    /// <param name="solvesPerPoint">How many times the full search solves a point.</param>
    /// <param name="isView">
    /// Whether the plan is one of many that differ in their single values. It then gets fewer nodes, and the points
    /// asked about are trusted to have those values.
    /// </param>
    public static Lattice? For(Plan plan, int solvesPerPoint, bool isView = false)
    {
        var separate = plan.Axes.Where(axis => !IsLong(axis)).ToList();
        static bool CanLocate(Axis axis) => axis.Count * axis.Names.Count <= MostComparisons && axis.IsAtHand;
        if (plan.Count < FewestPoints || !separate.TrueForAll(CanLocate))
        {
            return null;
        }

        var leastBudget = solvesPerPoint <= FewSolves && !isView ? NodesIfCheap : NodesIfCostly;
        var budget = Math.Clamp(plan.Count / PointsPerNode, leastBudget, MostNodes);
        var nodes = separate.ToDictionary(axis => axis, axis => axis.Count);
        double Total() => nodes.Values.Aggregate(1.0, (product, count) => product * count);

        // The shortest go first, so that what they cannot use of their share is left for the others.
        var longAxes = plan.Axes.Where(IsLong).OrderBy(axis => axis.Count).ToList();
        var fewest = longAxes.Count < 3 ? FewestOnAxis : FewestOnThreeAxes;
        foreach (var (place, axis) in longAxes.Index())
        {
            var share = (long)(Math.Pow(budget / Total(), 1.0 / (longAxes.Count - place)) + Rounding);
            var wanted = Math.Clamp(share, fewest, axis is RangeAxis ? MostOnRange : MostOnList);
            nodes[axis] = Math.Min(axis.Count, wanted);
        }

        var savesMostWork = Total() <= 2 * MostNodes && Total() <= plan.Count / FewestPointsPerNode;
        LatticeAxis Along(Axis axis) => new(axis, (int)nodes[axis]) { IsTrusted = isView && axis.Count == 1 };
        return Total() <= budget || savesMostWork ? new Lattice([.. plan.Axes.Select(Along)], plan.Count) : null;
    }

    /// <summary>Whether the passes that were built for one serve the other.</summary>
    public bool HasShapeOf(Lattice other) => Points == other.Points && Axes.Length == other.Axes.Length
        && Axes.Zip(other.Axes).All(pair => pair.First.LocatesAs(pair.Second));

    /// <summary>How far apart in number two nodes are that are neighbours along an axis.</summary>
    public int Stride(int axis) => Axes.Skip(axis + 1).Aggregate(1, (product, later) => product * later.Nodes);

    public PointBatch Batch(int[] nodes)
    {
        List<double[]> columns = [];
        foreach (var (place, axis) in Axes.Index())
        {
            var stride = Stride(place);
            foreach (var values in axis.Values)
            {
                columns.Add(Array.ConvertAll(nodes, node => values[node / stride % axis.Nodes]));
            }
        }

        return new PointBatch(nodes.Length, [.. columns]);
    }

    /// <summary>The node at the low corner of a cell.</summary>
    public int FirstCorner(int cell)
    {
        var node = 0;
        var stride = 1;
        for (var axis = Axes.Length - 1; axis >= 0; axis--)
        {
            node += cell % Axes[axis].Cells * stride;
            cell /= Axes[axis].Cells;
            stride *= Axes[axis].Nodes;
        }

        return node;
    }

    /// <summary>
    /// A point's cell, its offset in each of <see cref="Directions"/>, and whether it lies in any cell.
    /// </summary>
    public (Sym Cell, Sym[] Offsets, Cond IsInside) Locate(Sym[] point)
    {
        var cell = Sym.Zero;
        var isInside = Cond.True;
        List<Sym> offsets = [];
        var column = 0;
        foreach (var axis in Axes)
        {
            var place = axis.Locate(point[column..(column + axis.Names)]);
            column += axis.Names;
            cell = cell * axis.Cells + place.Cell;
            isInside &= place.IsInside;
            if (axis.Interpolates)
            {
                offsets.Add(place.Offset);
            }
        }

        return (cell, [.. offsets], isInside);
    }

    /// <summary>Whether an axis is taken to sample a continuous range, with cells between its nodes.</summary>
    private static bool IsLong(Axis axis) => axis.Count > ShortAxis
        && (axis is RangeAxis range ? range.From != range.To : axis is ListAxis and not EnsembleAxis);
}
