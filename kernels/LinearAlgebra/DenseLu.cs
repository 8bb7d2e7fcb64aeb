using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// LU factorisation with partial pivoting as loops, a column in each round. The factors replace the matrix, with the
/// reciprocals of the pivots on the diagonal.
/// </summary>
internal sealed class DenseLu : MatrixRoutine
{
    // The vectors: the rows' weights, and the row that each column's pivot came from.
    private const int Weights = 0;
    private const int PivotRows = 1;
    private const int Vectors = 2;

    private DenseLu(Sym[][] matrix, double zeroPivotInverse)
        : base(matrix, Vectors) => Numbers = [zeroPivotInverse];

    public override RoutineKind Kind => RoutineKind.DenseLu;

    public override double[] Numbers { get; }

    /// <summary>The solution as a function of the right side. The arguments are those of <see cref="Lu"/>.</summary>
    public static Func<Sym[], Sym[]> Of(Sym[][] matrix, Sym[] rowWeights, double zeroPivotInverse)
    {
        var lu = new DenseLu(matrix, zeroPivotInverse);
        var factors = lu.Call(SymArray.Pack(lu.Entries.Select(entry => entry.Value)), SymArray.Pack(rowWeights));
        var substitution = new Substitution(RoutineKind.DenseSolve, [lu.Size], lu.Entries, lu.Size, lu.RoundCost);
        return rightSide => substitution.Solve(factors, rightSide);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Factor<T, TMemory>(CallPlaces places, TMemory memory, int k)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var a = new RowMatrix<T, TMemory>(memory, places.Result);
        if (k == 0)
        {
            a.Fill(places.A);
            for (var row = 0; row < a.Size; row++)
            {
                a[a.Size + Weights, row] = memory.Load(places.B + row);
            }
        }

        ChoosePivot(a, k);
        var inverse = T.Choose(T.Equal(a[k, k], T.Of(0)), T.Of(memory.Number(0)), T.Of(1) / a[k, k]);
        a[k, k] = inverse;
        for (var row = k + 1; row < a.Size; row++)
        {
            var factor = a[row, k] * inverse;
            a[row, k] = factor;
            a.AddMultiple(a.Slot(row, k + 1), a.Slot(k, k + 1), a.Size - k - 1, -factor);
        }

        return k + 1 < a.Size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Solve<T, TMemory>(CallPlaces places, TMemory memory)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var a = new RowMatrix<T, TMemory>(memory, places.A);
        var x = places.Result;
        for (var row = 0; row < a.Size; row++)
        {
            memory.Store(x + row, memory.Load(places.B + row));
        }

        for (var k = 0; k < a.Size; k++)
        {
            var pivotRow = a[a.Size + PivotRows, k];
            for (var row = k + 1; row < a.Size && T.Any(T.LessOrEqual(T.Of(row), pivotRow)); row++)
            {
                a.Exchange(T.Equal(pivotRow, T.Of(row)), x + k, x + row);
            }

            memory.Store(x + k, memory.Load(x + k) - a.Dot(a.Slot(k, 0), x, k));
        }

        for (var k = a.Size - 1; k >= 0; k--)
        {
            var rest = a.Dot(a.Slot(k, k + 1), x + k + 1, a.Size - k - 1);
            memory.Store(x + k, (memory.Load(x + k) - rest) * a[k, k]);
        }

        return false;
    }

    public override Sym[] Slopes(Sym call, Sym[][] slopes) => slopes[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ChoosePivot<T, TMemory>(RowMatrix<T, TMemory> a, int k)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var weights = a.Size + Weights;
        var largest = T.Abs(a[k, k]) * a[weights, k];
        var pivotRow = T.Of(k);
        for (var row = k + 1; row < a.Size; row++)
        {
            var candidate = T.Abs(a[row, k]) * a[weights, row];
            var isLarger = T.Less(largest, candidate);
            largest = T.Choose(isLarger, candidate, largest);
            pivotRow = T.Choose(isLarger, T.Of(row), pivotRow);
        }

        a[a.Size + PivotRows, k] = pivotRow;
        for (var row = k + 1; row < a.Size; row++)
        {
            var lanes = T.Equal(pivotRow, T.Of(row));
            if (T.Any(lanes))
            {
                a.ExchangeRows(lanes, k, row);
                a.Exchange(lanes, a.Slot(weights, k), a.Slot(weights, row));
            }
        }
    }
}
