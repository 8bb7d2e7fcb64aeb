using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// An unrolled LU factorisation with partial pivoting, the row exchanges being selects. Entries that are the constant
/// 0 cost nothing, so a food chain's banded matrix takes time in proportion to its size.
/// </summary>
internal sealed class UnrolledLu
{
    private readonly Sym[][] upper;
    private readonly Sym[] inversePivots;
    private readonly List<RowSwap>[] exchanges;
    private readonly List<(int Row, Sym Factor)>[] eliminations;

    /// <summary>The arguments are those of <see cref="Lu"/>. It reorders the weights.</summary>
    public UnrolledLu(Sym[][] matrix, Sym[] weights, double zeroPivotInverse)
    {
        var size = matrix.Length;
        upper = Array.ConvertAll(matrix, row => (Sym[])[.. row]);
        inversePivots = new Sym[size];
        exchanges = new List<RowSwap>[size];
        eliminations = new List<(int, Sym)>[size];
        for (var k = 0; k < size; k++)
        {
            ChoosePivot(k, weights);
            var pivot = upper[k][k];
            inversePivots[k] = double.IsInfinity(zeroPivotInverse)
                ? 1 / pivot
                : Select(Equal(pivot, 0), zeroPivotInverse, 1 / pivot);
            Eliminate(k);
        }
    }

    public Sym[] Solve(Sym[] rightSide)
    {
        Sym[] x = [.. rightSide];
        for (var k = 0; k < x.Length; k++)
        {
            foreach (var (row, swap) in exchanges[k])
            {
                Exchange(swap, ref x[k], ref x[row]);
            }

            foreach (var (row, factor) in eliminations[k])
            {
                x[row] -= factor * x[k];
            }
        }

        for (var k = x.Length - 1; k >= 0; k--)
        {
            for (var column = x.Length - 1; column > k; column--)
            {
                x[k] -= upper[k][column] * x[column];
            }

            x[k] *= inversePivots[k];
        }

        return x;
    }

    private static void Exchange(Cond swap, ref Sym a, ref Sym b) =>
        (a, b) = (Select(swap, b, a), Select(swap, a, b));

    private void ChoosePivot(int k, Sym[] weights)
    {
        exchanges[k] = [];
        for (var row = k + 1; row < upper.Length; row++)
        {
            if (upper[row][k].IsZero)
            {
                continue;
            }

            var swap = upper[k][k].IsZero
                ? Cond.True
                : Abs(upper[row][k]) * weights[row] > Abs(upper[k][k]) * weights[k];
            exchanges[k].Add(new(row, swap));
            Exchange(swap, ref weights[k], ref weights[row]);
            for (var column = k; column < upper.Length; column++)
            {
                Exchange(swap, ref upper[k][column], ref upper[row][column]);
            }
        }
    }

    private void Eliminate(int k)
    {
        eliminations[k] = [];
        for (var row = k + 1; row < upper.Length; row++)
        {
            if (upper[row][k].IsZero)
            {
                continue;
            }

            var factor = upper[row][k] * inversePivots[k];
            eliminations[k].Add((row, factor));
            for (var column = k + 1; column < upper.Length; column++)
            {
                upper[row][column] -= factor * upper[k][column];
            }
        }
    }

    private sealed record RowSwap(int Row, Cond When);
}
