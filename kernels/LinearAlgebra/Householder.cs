using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>A Householder reflection I - u v', applied to a matrix in place.</summary>
/// <param name="Offset">The first row and column that it touches.</param>
/// <param name="U">From there on.</param>
/// <param name="V">Likewise.</param>
internal sealed record Householder(int Offset, Sym[] U, Sym[] V)
{
    /// <summary>
    /// What it takes to turn a vector into a multiple of one axis, given its component on that axis and the squared
    /// length of the rest. Where there is no rest, the weight is 0 and the reflection does nothing.
    /// </summary>
    /// <returns>The multiple; the factor that turns the rest into v's other components; and u / v.</returns>
    public static (Sym Length, Sym RestFactor, Sym Weight) Towards(Sym head, Sym squaredRest)
    {
        var needed = squaredRest > 0;
        var norm = Sqrt(head * head + squaredRest);
        var length = Select(head < 0, norm, -norm);
        var gap = head - length;
        return (Select(needed, length, head), Select(needed, 1 / gap, 0), Select(needed, -gap / length, 0));
    }

    public void ApplyToRows(Sym[][] matrix, int firstColumn)
    {
        for (var column = firstColumn; column < matrix.Length; column++)
        {
            var projection = Sum(V.Select((v, i) => v * matrix[Offset + i][column]));
            for (var i = 0; i < U.Length; i++)
            {
                matrix[Offset + i][column] -= U[i] * projection;
            }
        }
    }

    public void ApplyToColumns(Sym[][] matrix, int rowCount)
    {
        foreach (var row in matrix.Take(rowCount))
        {
            var projection = Sum(V.Select((v, i) => v * row[Offset + i]));
            for (var i = 0; i < U.Length; i++)
            {
                row[Offset + i] -= U[i] * projection;
            }
        }
    }
}
