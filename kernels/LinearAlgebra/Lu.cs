using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// An LU factorisation with partial pivoting. It is written out where that is cheap, as for a small or a banded matrix,
/// and is otherwise a call, whose code does not grow with the matrix.
/// </summary>
internal sealed class Lu
{
    /// <summary>About those of a dense matrix of 22 rows. Beyond, loops are as fast and need no compiling.</summary>
    private const int MostUnrolledOperations = 16_000;

    private readonly Func<Sym[], Sym[]> solve;

    /// <param name="matrix">By rows.</param>
    /// <param name="rowWeights">Scales for comparing the rows' pivots, where the rows are in different units.</param>
    /// <param name="zeroPivotInverse">
    /// What stands for 1/0. With 0, an unknown that no equation fixes is left at 0.
    /// </param>
    public Lu(Sym[][] matrix, Sym[]? rowWeights = null, double zeroPivotInverse = double.PositiveInfinity)
    {
        Sym[] weights = rowWeights is null ? [.. matrix.Select(_ => Sym.One)] : [.. rowWeights];
        solve = IsUnrolled(matrix)
            ? new UnrolledLu(matrix, weights, zeroPivotInverse).Solve
            : DenseLu.Of(matrix, weights, zeroPivotInverse);
    }

    /// <summary>Counts the operations of <see cref="UnrolledLu"/> on the pattern of entries alone.</summary>
    public static bool IsUnrolled(Sym[][] matrix)
    {
        var isFilled = Array.ConvertAll(matrix, row => Array.ConvertAll(row, entry => !entry.IsZero));
        var operations = 0;
        for (var k = 0; k < matrix.Length && operations <= MostUnrolledOperations; k++)
        {
            // Any row with an entry in this column may become the pivot's, so all of them end with the same pattern.
            var rows = Array.FindAll(isFilled[k..], row => row == isFilled[k] || row[k]);
            for (var column = k; column < matrix.Length; column++)
            {
                if (Array.Exists(rows, row => row[column]))
                {
                    // Two selects, a product and a difference.
                    operations += 4 * (rows.Length - 1);
                    Array.ForEach(rows, row => row[column] = true);
                }
            }
        }

        return operations <= MostUnrolledOperations;
    }

    public Sym[] Solve(IEnumerable<Sym> rightSide) => solve([.. rightSide]);
}
