using System.Runtime.CompilerServices;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.Arrays;

/// <summary>A matrix that all rows share, times a vector of each row's own.</summary>
internal sealed class MatrixProduct : LoopRoutine
{
    /// <summary>
    /// So many of the matrix's rows are taken together, for two vectors of lanes. Their twelve sums fill AVX2's
    /// registers, and each number that is loaded serves several of them.
    /// </summary>
    private const int Band = 6;

    private readonly int rows;

    /// <param name="matrix">By rows.</param>
    public MatrixProduct(double[][] matrix)
    {
        rows = matrix.Length;
        var columns = matrix[0].Length;
        var bands = (rows + Band - 1) / Band;
        Indices = [columns, bands];
        Length = bands * Band;
        Numbers = new double[Length * columns];
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                Numbers[(row / Band * columns + column) * Band + row % Band] = matrix[row][column];
            }
        }
    }

    public override RoutineKind Kind => RoutineKind.MatrixProduct;

    public override int Length { get; }

    public override int[] Indices { get; }

    /// <summary>In the order in which they are read: band by band, and within a band by columns.</summary>
    public override double[] Numbers { get; }

    public override int RoundCost => Band * Indices[0];

    /// <summary>Multiplies one band, for the rows of two memories, which may be the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Run<T, TMemory>(CallPlaces places, TMemory left, TMemory right, int band)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var columns = left.Index(0);
        var zero = T.Of(0);
        T left0 = zero, left1 = zero, left2 = zero, left3 = zero, left4 = zero, left5 = zero;
        T right0 = zero, right1 = zero, right2 = zero, right3 = zero, right4 = zero, right5 = zero;
        long entries = band * columns * Band;
        for (var slot = places.A; slot < places.A + columns; slot++, entries += Band)
        {
            var x = left.Load(slot);
            var y = right.Load(slot);
            var entry = T.Of(left.Number(entries));
            left0 = T.MultiplyAdd(x, entry, left0);
            right0 = T.MultiplyAdd(y, entry, right0);
            entry = T.Of(left.Number(entries + 1));
            left1 = T.MultiplyAdd(x, entry, left1);
            right1 = T.MultiplyAdd(y, entry, right1);
            entry = T.Of(left.Number(entries + 2));
            left2 = T.MultiplyAdd(x, entry, left2);
            right2 = T.MultiplyAdd(y, entry, right2);
            entry = T.Of(left.Number(entries + 3));
            left3 = T.MultiplyAdd(x, entry, left3);
            right3 = T.MultiplyAdd(y, entry, right3);
            entry = T.Of(left.Number(entries + 4));
            left4 = T.MultiplyAdd(x, entry, left4);
            right4 = T.MultiplyAdd(y, entry, right4);
            entry = T.Of(left.Number(entries + 5));
            left5 = T.MultiplyAdd(x, entry, left5);
            right5 = T.MultiplyAdd(y, entry, right5);
        }

        var result = places.Result + band * Band;
        left.Store(result, left0);
        left.Store(result + 1, left1);
        left.Store(result + 2, left2);
        left.Store(result + 3, left3);
        left.Store(result + 4, left4);
        left.Store(result + 5, left5);
        right.Store(result, right0);
        right.Store(result + 1, right1);
        right.Store(result + 2, right2);
        right.Store(result + 3, right3);
        right.Store(result + 4, right4);
        right.Store(result + 5, right5);
        return band + 1 < left.Index(1);
    }

    public Sym[] Times(IEnumerable<Sym> vector) => SymArray.Unpack(Call(SymArray.Pack(vector)), 0, rows);

    public override Sym[] Slopes(Sym call, Sym[][] slopes) => Times(slopes[0]);
}
