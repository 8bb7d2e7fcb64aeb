using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// Gauss-Jordan elimination of a dense system as a loop. Each step clears the first column and then moves the rows and
/// columns on by one, so the code grows as n², where an unrolled <see cref="Lu"/> would grow as n³.
/// </summary>
internal static class GaussJordan
{
    /// <summary>With more equations even that is much code, and <see cref="Lu"/> solves them with no loop.</summary>
    private const int MostEquations = 24;

    /// <summary>The solution, once the pass has been repeated as often as there are equations.</summary>
    /// <param name="pass">The pass whose loop this is.</param>
    /// <param name="equations">By rows, each ending in its right side.</param>
    public static Sym[] Solve(SheetPassBuilder pass, Sym[][] equations)
    {
        if (equations.Length > MostEquations)
        {
            return new Lu(Array.ConvertAll(equations, row => row[..^1])).Solve(equations.Select(row => row[^1]));
        }

        var variables = Array.ConvertAll(equations, row => Array.ConvertAll(row, pass.Carry));
        var unusedRows = pass.Carry(equations.Length);
        var rows = Array.ConvertAll(variables, row => row.Values());
        for (var i = 1; i < rows.Length; i++)
        {
            var swaps = i < unusedRows.Value & Abs(rows[i][0]) > Abs(rows[0][0]);
            Sym[] Either(Sym[] ifSwapped, Sym[] otherwise) =>
                [.. ifSwapped.Zip(otherwise, (a, b) => Select(swaps, a, b))];
            (rows[0], rows[i]) = (Either(rows[i], rows[0]), Either(rows[0], rows[i]));
        }

        var inverse = 1 / rows[0][0];
        Sym[] pivotRow = [.. rows[0][1..].Select(entry => entry * inverse), 0];
        for (var i = 1; i < rows.Length; i++)
        {
            var reduced = rows[i][1..].Zip(pivotRow, (entry, pivot) => entry - rows[i][0] * pivot);
            variables[i - 1].SetWhen(true, [.. reduced, 0]);
        }

        variables[^1].SetWhen(true, pivotRow);
        unusedRows.Next = unusedRows.Value - 1;
        return Array.ConvertAll(variables, row => row[0].Value);
    }
}
