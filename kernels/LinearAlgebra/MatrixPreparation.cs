using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>The similarity transforms that come before the QR iteration. Each changes its matrix in place.</summary>
internal static class MatrixPreparation
{
    /// <summary>
    /// A row and its column within this factor of each other are balanced well enough to lose no digit.
    /// </summary>
    public const double BalancedRatio = 8;

    // One sweep corrects a ratio only within these, so that no entry overflows.
    public const double SmallestRatio = 1e-200;
    public const double LargestRatio = 1e200;

    /// <summary>
    /// One sweep of Osborne's balancing, which removes the effect of the states' units. Where a row or its column is
    /// empty, as for an absent species, the diagonal entry is an eigenvalue, and emptying both keeps it exact.
    /// </summary>
    /// <returns>Whether anything changed enough for another sweep to help.</returns>
    public static Cond Balance(Sym[][] matrix)
    {
        var changed = Cond.False;
        for (var i = 0; i < matrix.Length; i++)
        {
            int[] others = [.. Enumerable.Range(0, matrix.Length).Where(j => j != i)];
            var row = Sum(others.Select(j => Abs(matrix[i][j])));
            var column = Sum(others.Select(j => Abs(matrix[j][i])));
            var isolated = Equal(row, 0) | Equal(column, 0);
            var factor = Sqrt(Clamp(row / column, SmallestRatio, LargestRatio));
            var up = Select(isolated, 0, factor);
            var down = Select(isolated, 0, 1 / factor);
            foreach (var j in others)
            {
                matrix[i][j] *= down;
                matrix[j][i] *= up;
            }

            changed |= row > BalancedRatio * column | column > BalancedRatio * row;
        }

        return changed;
    }

    /// <summary>
    /// One step of Householder's reduction to Hessenberg form: clears a column below its subdiagonal. The column's
    /// number may be a variable, so a loop over the columns needs code that grows only as the square of the size.
    /// </summary>
    public static void ClearColumn(Sym[][] matrix, Sym column)
    {
        var size = matrix.Length;
        Sym InColumn(int i) => Sum(Each(Math.Min(i, size - 2), j => Select(Equal(column, j), matrix[i][j], 0)));
        var entries = Each(size, InColumn);
        var rest = Each(size, i => Select(column + 1 < i, entries[i], 0));
        var head = Sum(Each(size, i => Select(Equal(column + 1, i), entries[i], 0)));
        var (_, restFactor, weight) = Householder.Towards(head, Dot(rest, rest));
        var v = Each(size, i => Select(Equal(column + 1, i), 1, rest[i] * restFactor))[1..];
        var reflection = new Householder(1, Array.ConvertAll(v, component => weight * component), v);
        reflection.ApplyToRows(matrix, 0);
        reflection.ApplyToColumns(matrix, size);
    }
}
