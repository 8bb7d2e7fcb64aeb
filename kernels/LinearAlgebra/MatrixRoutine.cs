using SweepEngine.Kernels.Arrays;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// A routine whose first operand is the entries of a square matrix that are not always 0. Its result begins with a
/// <see cref="RowMatrix{T, TMemory}"/>.
/// </summary>
internal abstract class MatrixRoutine : LoopRoutine
{
    // The indices are the size, the number of entries, and each entry's place in the matrix.
    public const int SizeAt = 0;
    public const int CountAt = 1;
    public const int OffsetsAt = 2;

    /// <param name="matrix">By rows.</param>
    /// <param name="vectors">How many further rows the routine needs.</param>
    protected MatrixRoutine(Sym[][] matrix, int vectors)
    {
        Size = matrix.Length;
        Entries = EntriesOf(matrix);
        Indices = [Size, Entries.Count, .. Entries.Select(entry => Offset(entry.Row, entry.Column))];
        Length = Offset(Size + vectors, 0);
    }

    public override int Length { get; }

    public override int[] Indices { get; }

    public override int RoundCost => Size * Size;

    protected int Size { get; }

    protected List<JacobianEntry> Entries { get; }

    /// <summary>The slots from one row to the next. An even number would crowd a column into few cache lines.</summary>
    public static int Stride(int size) => size | 1;

    protected int Offset(int row, int column) => row * Stride(Size) + column;

    private static List<JacobianEntry> EntriesOf(Sym[][] matrix)
    {
        List<JacobianEntry> entries = [];
        for (var row = 0; row < matrix.Length; row++)
        {
            for (var column = 0; column < matrix.Length; column++)
            {
                if (!matrix[row][column].IsZero)
                {
                    entries.Add(new JacobianEntry(row, column, matrix[row][column]));
                }
            }
        }

        return entries;
    }
}
