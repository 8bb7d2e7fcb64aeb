using SweepEngine.Planning;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// A coarse grid over a whole plan, numbered with the last axis fastest. It follows from the study alone, so what is seeded
/// from it does not depend on batches or shards.
/// </summary>
internal sealed class Lattice
{
    /// <summary>A plan with fewer points has little to follow from one to another.</summary>
    private const int FewestPoints = 16;

    /// <summary>An axis no longer than this is taken for separate settings, with nothing in between.</summary>
    private const int ShortAxis = 16;

    /// <summary>A point finds its node on an axis that is not a range by comparing with each, so these are few.</summary>
    private const int MostComparisons = 1024, MostOnList = 65;

    private const int FewestOnAxis = 33, FewestOnThreeAxes = 17, MostOnRange = 1025;
    private const int PointsPerNode = 1024, MostNodes = 1 << 16;

    private Lattice(LatticeAxis[] axes, long points) => (Axes, Points) = (axes, points);

    /// <summary>The size of its plan.</summary>
    public long Points { get; }

    public LatticeAxis[] Axes { get; }

    /// <summary>The positions of the axes that interpolate.</summary>
    public int[] Directions => field ??= [.. Enumerable.Range(0, Axes.Length).Where(axis => Axes[axis].Interpolates)];

    public int Nodes => Axes.Aggregate(1, (product, axis) => product * axis.Nodes);

    public int Cells => Axes.Aggregate(1, (product, axis) => product * axis.Cells);

    /// <summary>Null for a plan that has no neighbours to speak of, such as random samples.</summary>
    /// <param name="plan">The points.</param>
    /// <param name="effort">How many times the full search solves a point.</param>
    /// <param name="isView">
    /// Whether the plan is one of many that differ in their single values. It then gets fewer nodes, and the points asked about
    /// are trusted to have those values.
    /// </param>
    public static Lattice? For(Plan plan, int effort, bool isView = false)
    {
        static bool IsLong(Axis axis) => axis.Count > ShortAxis
            && (axis is RangeAxis range ? range.From != range.To : axis is ListAxis);

        var (fine, separate) =
            (plan.Axes.Where(IsLong).OrderBy(axis => axis.Count).ToList(), plan.Axes.Where(axis => !IsLong(axis)));
        if (plan.Count < FewestPoints || separate.Any(axis => axis.Count * axis.Names.Count > MostComparisons || !axis.IsAtHand))
        {
            return null;
        }

        var budget = Math.Clamp(plan.Count / PointsPerNode, effort <= 128 && !isView ? 65 * 65 : 33 * 33, MostNodes);
        var nodes = separate.ToDictionary(axis => axis, axis => axis.Count);
        double Total() => nodes.Values.Aggregate(1.0, (product, count) => product * count);
        foreach (var (place, axis) in fine.Index())
        {
            var share = (long)(Math.Pow(budget / Total(), 1.0 / (fine.Count - place)) + 1e-9);
            var wanted = Math.Clamp(
                share, fine.Count < 3 ? FewestOnAxis : FewestOnThreeAxes, axis is RangeAxis ? MostOnRange : MostOnList);
            nodes[axis] = Math.Min(axis.Count, wanted);
        }

        // Every shard searches the whole lattice, so a large one has to save most of the work.
        var isWorthwhile = Total() <= budget || (Total() <= 2 * MostNodes && Total() <= plan.Count / 4.0);
        LatticeAxis Along(Axis axis) => new(axis, (int)nodes[axis]) { IsTrusted = isView && axis.Count == 1 };
        return isWorthwhile ? new Lattice([.. plan.Axes.Select(Along)], plan.Count) : null;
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
            columns.AddRange(axis.Values.Select(values => Array.ConvertAll(nodes, node => values[node / stride % axis.Nodes])));
        }

        return new PointBatch(nodes.Length, [.. columns]);
    }

    /// <summary>The node at the low corner of a cell.</summary>
    public int FirstCorner(int cell)
    {
        var (node, stride) = (0, 1);
        for (var axis = Axes.Length - 1; axis >= 0; axis--)
        {
            node += cell % Axes[axis].Cells * stride;
            (cell, stride) = (cell / Axes[axis].Cells, stride * Axes[axis].Nodes);
        }

        return node;
    }

    /// <summary>A point's cell, its offset in each of <see cref="Directions"/>, and whether it lies in any cell.</summary>
    public (Sym Cell, Sym[] Offsets, Cond IsInside) Locate(Sym[] point)
    {
        var (cell, offsets, isInside, column) = (Sym.Zero, new List<Sym>(), Cond.True, 0);
        foreach (var axis in Axes)
        {
            var place = axis.Locate(point[column..(column += axis.Names)]);
            (cell, isInside) = (cell * axis.Cells + place.Cell, isInside & place.IsInside);
            offsets.AddRange(axis.Interpolates ? [place.Offset] : []);
        }

        return (cell, [.. offsets], isInside);
    }
}
