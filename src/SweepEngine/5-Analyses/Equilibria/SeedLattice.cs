using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Each point of a batch between two nodes of a <see cref="SeedLattice"/>.</summary>
/// <param name="Nodes">The nodes, as points.</param>
/// <param name="Cells">The row of one point of each cell.</param>
/// <param name="Left">For each point, the row of the node before it.</param>
/// <param name="Right">And of the one after.</param>
/// <param name="Share">How far it lies from the first to the second.</param>
internal sealed record Brackets(PointBatch Nodes, List<int> Cells, int[] Left, int[] Right, double[] Share);

/// <summary>
/// Coarse nodes along a plan's last fine range. A point's two nodes follow from its own values and the plan, so what is
/// seeded from them does not depend on how points are batched.
/// </summary>
internal sealed class SeedLattice
{
    private const int FewestCells = 32;
    private const int FewestPointsInCell = 8;
    private const int MostPointsInCell = 32;

    /// <summary>With more points than this between neighbours on the range, a batch would hold too little of each cell.</summary>
    private const int LongestStride = 16;

    private readonly RangeAxis range;
    private readonly int column;
    private readonly int stride;
    private readonly long cells;

    private SeedLattice(RangeAxis range, int column, int stride)
    {
        (this.range, this.column, this.stride) = (range, column, stride);
        cells = Math.Max(FewestCells, range.Count / MostPointsInCell);
    }

    /// <summary>Null if no range is fine enough to gain from one.</summary>
    public static SeedLattice? For(Plan plan)
    {
        for (var axis = plan.Axes.Count - 1; axis >= 0 && plan.Stride(axis) <= LongestStride; axis--)
        {
            if (plan.Axes[axis] is RangeAxis { Count: >= FewestCells * FewestPointsInCell } range && range.From != range.To)
            {
                return new SeedLattice(range, plan.Varied.ToList().IndexOf(range.Names[0]), (int)plan.Stride(axis));
            }
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Brackets Around(PointBatch batch)
    {
        var (count, values, logarithmic, from) = (batch.Count, batch.Columns[column], range.Logarithmic, range.From);
        var (left, right, share) = (BatchMemory.Integers(count), BatchMemory.Integers(count), BatchMemory.ColumnToFill(count));
        List<int> firstInCell = [], nodeRows = [];
        List<long> nodeNumbers = [];
        var cellsPerUnit = cells / (logarithmic ? Math.Log(range.To / from) : range.To - from);
        for (var row = 0; row < count; row++)
        {
            var position = cellsPerUnit * (logarithmic ? Math.Log(values[row] / from) : values[row] - from);
            var cell = Math.Clamp((long)position, 0, cells - 1);
            share[row] = position - cell;

            var earlier = row - stride;
            var onOneLine = earlier >= 0 && DifferOnlyAlongRange(batch.Columns, earlier, row);
            if (onOneLine && nodeNumbers[left[earlier]] == cell)
            {
                (left[row], right[row]) = (left[earlier], right[earlier]);
                continue;
            }

            firstInCell.Add(row);
            var followsCell = onOneLine && nodeNumbers[right[earlier]] == cell;
            left[row] = followsCell ? right[earlier] : Append(nodeRows, nodeNumbers, row, cell);
            right[row] = Append(nodeRows, nodeNumbers, row, cell + 1);
        }

        var points = batch.Pick([.. nodeRows]);
        for (var node = 0; node < points.Count; node++)
        {
            points.Columns[column][node] = range.At(nodeNumbers[node] * (range.Count - 1.0) / cells);
        }

        return new Brackets(points, firstInCell, left, right, share);
    }

    private static int Append(List<int> rows, List<long> numbers, int row, long number)
    {
        rows.Add(row);
        numbers.Add(number);
        return rows.Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool DifferOnlyAlongRange(double[][] columns, int a, int b)
    {
        for (var i = 0; i < columns.Length; i++)
        {
            if (i != column && columns[i][a] != columns[i][b])
            {
                return false;
            }
        }

        return true;
    }
}
