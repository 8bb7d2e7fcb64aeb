using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SweepEngine.Kernels.LinearAlgebra.EigenvalueRoutine;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary><see cref="MatrixPreparation"/> for an <see cref="EigenvalueRoutine"/>.</summary>
internal static class LoopedPreparation<T, TMemory>
    where T : struct, ILanes<T>
    where TMemory : struct, IRowMemory<T>
{
    /// <summary>A smaller square may lack the digits to make a reflection orthogonal. Its root counts as 0.</summary>
    private const double LeastSquaredRest = 1e-280;

    /// <inheritdoc cref="Householder.Towards"/>
    [MethodImpl(AggressiveInlining)]
    public static T Towards(T head, T squaredRest, out T restFactor, out T weight)
    {
        var needed = T.Less(T.Of(LeastSquaredRest), squaredRest);
        var norm = T.Sqrt(T.MultiplyAdd(head, head, squaredRest));
        var length = T.Choose(T.Less(head, T.Of(0)), norm, -norm);
        var gap = head - length;
        restFactor = T.Choose(needed, T.Of(1) / gap, T.Of(0));
        weight = T.Choose(needed, -gap / length, T.Of(0));
        return T.Choose(needed, length, head);
    }

    /// <summary>One sweep, in the lanes that the last one changed enough. It marks the rows that it isolates.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Balance(RowMatrix<T, TMemory> a)
    {
        var zero = T.Of(0);
        var one = T.Of(1);
        var isBusy = T.Less(zero, a[a.Size + Scalars, IsBusy]);
        var changed = zero;
        for (var i = 0; i < a.Size && T.Any(isBusy); i++)
        {
            var diagonal = a[i, i];
            a[i, i] = zero;
            var row = zero;
            var column = zero;
            for (var j = 0; j < a.Size; j++)
            {
                row += T.Abs(a[i, j]);
                column += T.Abs(a[j, i]);
            }

            var isolated = T.Equal(row, zero) | T.Equal(column, zero);
            var factor = T.Sqrt(Bounded(row / column));
            var up = T.Choose(isBusy, T.Choose(isolated, zero, factor), one);
            var down = T.Choose(isBusy, T.Choose(isolated, zero, one / factor), one);
            for (var j = 0; j < a.Size; j++)
            {
                a[i, j] *= down;
                a[j, i] *= up;
            }

            a[i, i] = diagonal;
            a[a.Size + Isolated, i] = T.Choose(isBusy, T.Choose(isolated, one, zero), a[a.Size + Isolated, i]);
            var ratio = T.Of(MatrixPreparation.BalancedRatio);
            changed = T.Choose(isBusy & (T.Less(ratio * column, row) | T.Less(ratio * row, column)), one, changed);
        }

        a[a.Size + Scalars, IsBusy] = changed;
    }

    /// <summary>Divides by the norm. A matrix that is not finite becomes 0, and only its norm tells of it.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Scale(RowMatrix<T, TMemory> a)
    {
        var norm = T.Of(Spectrum.SmallestNorm);
        for (var i = 0; i < a.Size; i++)
        {
            for (var j = 0; j < a.Size; j++)
            {
                norm += T.Abs(a[i, j]);
            }
        }

        a[a.Size + Scalars, Norm] = norm;
        var isFinite = T.LessOrEqual(norm, T.Of(double.MaxValue));
        var inverse = T.Of(1) / norm;
        for (var i = 0; i < a.Size; i++)
        {
            for (var j = 0; j < a.Size; j++)
            {
                a[i, j] = T.Choose(isFinite, a[i, j] * inverse, T.Of(0));
            }
        }
    }

    /// <summary>
    /// Exchanges each isolated row and column with the last that is not. No reflection then touches them, so absent
    /// species cost no work, and their eigenvalues stay exact.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void MoveIsolatedToEnd(RowMatrix<T, TMemory> a)
    {
        var flags = a.Size + Isolated;
        for (var i = 0; i < a.Size; i++)
        {
            for (var j = a.Size - 1; j > i && T.Any(T.Less(T.Of(0), a[flags, i])); j--)
            {
                var lanes = T.Less(a[flags, j], a[flags, i]);
                if (!T.Any(lanes))
                {
                    continue;
                }

                a.ExchangeRows(lanes, i, j);

                // The flags are the row after the last, and move with the columns.
                for (var row = 0; row <= flags; row++)
                {
                    a.Exchange(lanes, a.Slot(row, i), a.Slot(row, j));
                }
            }
        }
    }

    /// <summary>Clears a column below its subdiagonal, by a Householder reflection.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void ClearColumn(RowMatrix<T, TMemory> a, int column)
    {
        var zero = T.Of(0);
        var head = column + 1;
        var end = a.Size;
        while (end > head + 1 && !T.Any(T.Equal(a[a.Size + Isolated, end - 1], zero)))
        {
            end--;
        }

        var squaredRest = zero;
        for (var i = head + 1; i < end; i++)
        {
            squaredRest = T.MultiplyAdd(a[i, column], a[i, column], squaredRest);
        }

        var v = a.Size + Reflection;
        a[head, column] = Towards(a[head, column], squaredRest, out var restFactor, out var weight);
        a[v, head] = T.Of(1);
        for (var i = head + 1; i < end; i++)
        {
            a[v, i] = a[i, column] * restFactor;
            a[i, column] = zero;
        }

        if (T.Any(T.Less(zero, weight)))
        {
            Reflect(a, head, end, weight);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Reflect(RowMatrix<T, TMemory> a, int head, int end, T weight)
    {
        var v = a.Size + Reflection;
        var projections = a.Size + Projections;
        var count = end - head;
        for (var j = head; j < end; j++)
        {
            a[projections, j] = T.Of(0);
        }

        for (var i = head; i < end; i++)
        {
            a.AddMultiple(a.Slot(projections, head), a.Slot(i, head), count, a[v, i]);
        }

        for (var i = 0; i < end; i++)
        {
            if (i >= head)
            {
                a.AddMultiple(a.Slot(i, head), a.Slot(projections, head), count, -weight * a[v, i]);
            }

            var projection = a.Dot(a.Slot(i, head), a.Slot(v, head), count);
            a.AddMultiple(a.Slot(i, head), a.Slot(v, head), count, -weight * projection);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static T Bounded(T ratio)
    {
        var least = T.Of(MatrixPreparation.SmallestRatio);
        var most = T.Of(MatrixPreparation.LargestRatio);
        return T.Choose(T.Less(ratio, least), least, T.Choose(T.Less(most, ratio), most, ratio));
    }
}
