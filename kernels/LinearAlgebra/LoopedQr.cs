using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SweepEngine.Kernels.LinearAlgebra.EigenvalueRoutine;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// <see cref="FrancisQr"/> for an <see cref="EigenvalueRoutine"/>. Each lane sweeps only its last unreduced block. The
/// entries above and to the right of that block may be changed for another lane's sake, but no eigenvalue depends on
/// them.
/// </summary>
internal static class LoopedQr<T, TMemory>
    where T : struct, ILanes<T>
    where TMemory : struct, IRowMemory<T>
{
    [MethodImpl(AggressiveInlining)]
    public static void Begin(RowMatrix<T, TMemory> h)
    {
        h[h.Size + Scalars, IsBusy] = T.Of(1);
        h[h.Size + Scalars, Unreduced] = T.Of(h.Size);
        h[h.Size + Scalars, Stalled] = T.Of(0);
        h[h.Size + Scalars, SinceExceptional] = T.Of(0);
    }

    /// <summary>Deflates, and then sweeps. False once every lane has converged or failed.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static bool Iterate(RowMatrix<T, TMemory> h)
    {
        var zero = T.Of(0);
        var one = T.Of(1);
        var scalars = h.Size + Scalars;
        var wasBusy = T.Less(zero, h[scalars, IsBusy]);
        var isCoarse = T.Less(T.Of(Spectrum.SweepsBeforeCoarseDeflation), h[scalars, Stalled]);
        Deflate(h, wasBusy, T.Choose(isCoarse, one, T.Of(Spectrum.DeflationFloor)));

        var block = LastBlock(h, out var unreduced);
        var hasDeflated = T.Less(unreduced, h[scalars, Unreduced]);
        var stalled = T.Choose(hasDeflated, zero, h[scalars, Stalled] + one);
        var since = T.Choose(hasDeflated, one, h[scalars, SinceExceptional] + one);
        var isExceptional = T.Equal(since, T.Of(Spectrum.ExceptionalShiftInterval));
        var isBusy = wasBusy & T.Less(zero, unreduced)
            & T.LessOrEqual(stalled, T.Of(Spectrum.MostSweepsWithoutDeflation));
        h[scalars, IsBusy] = T.Choose(isBusy, one, zero);
        h[scalars, Unreduced] = unreduced;
        h[scalars, Stalled] = stalled;
        h[scalars, SinceExceptional] = T.Choose(isExceptional, zero, since);
        if (!T.Any(isBusy))
        {
            // Adding 0 turns -0 into 0.
            for (var k = 0; k < h.Size; k++)
            {
                h[k, k] += zero;
            }

            return false;
        }

        var moved = block.D + T.Of(FrancisQr.ExceptionalOffset) * block.Links;
        var product = T.Of(FrancisQr.ExceptionalProduct) * block.Links * block.Links;
        block.A = T.Choose(isExceptional, moved, block.A);
        block.D = T.Choose(isExceptional, moved, block.D);
        block.Product = T.Choose(isExceptional, product, block.Product);
        block.First = T.Choose(isBusy, block.First, T.Of(h.Size));
        block.Last = T.Choose(isBusy, block.Last, zero);
        Sweep(h, block);
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Deflate(RowMatrix<T, TMemory> h, T lanes, T floor)
    {
        for (var k = 0; k + 1 < h.Size; k++)
        {
            var beside = T.Abs(h[k, k]) + T.Abs(h[k + 1, k + 1]) + floor;
            var isNegligible = T.LessOrEqual(T.Abs(h[k + 1, k]), T.Of(FrancisQr.Epsilon) * beside);
            h[k + 1, k] = T.Choose(lanes & isNegligible, T.Of(0), h[k + 1, k]);
        }
    }

    /// <param name="h">The matrix.</param>
    /// <param name="unreduced">See <see cref="FrancisQr.Unreduced"/>.</param>
    [MethodImpl(AggressiveOptimization)]
    private static Unfinished LastBlock(RowMatrix<T, TMemory> h, out T unreduced)
    {
        var zero = T.Of(0);
        var block = default(Unfinished);
        var start = T.Choose(T.Equal(h[1, 0], zero), T.Of(1), zero);
        unreduced = zero;
        for (var k = 2; k < h.Size; k++)
        {
            start = T.Choose(T.Equal(h[k, k - 1], zero), T.Of(k), start);
            var here = T.LessOrEqual(start, T.Of(k - 2));
            unreduced += T.Choose(here, T.Of(1), zero);
            block.First = T.Choose(here, start, block.First);
            block.Last = T.Choose(here, T.Of(k), block.Last);
            block.A = T.Choose(here, h[k - 1, k - 1], block.A);
            block.D = T.Choose(here, h[k, k], block.D);
            block.Product = T.Choose(here, h[k - 1, k] * h[k, k - 1], block.Product);
            block.Links = T.Choose(here, T.Abs(h[k, k - 1]) + T.Abs(h[k - 1, k - 2]), block.Links);
        }

        return block;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Sweep(RowMatrix<T, TMemory> h, Unfinished block)
    {
        var zero = T.Of(0);
        var first = 0;
        var last = h.Size - 1;
        while (!T.Any(T.LessOrEqual(block.First, T.Of(first))))
        {
            first++;
        }

        while (!T.Any(T.LessOrEqual(T.Of(last), block.Last)))
        {
            last--;
        }

        for (var k = first; k < last; k++)
        {
            var chases = T.Less(block.First, T.Of(k)) & T.Less(T.Of(k), block.Last);
            var starts = T.Equal(block.First, T.Of(k));
            if (!T.Any(chases | starts))
            {
                continue;
            }

            var hasThird = k + 2 < h.Size;
            var before = k > 0 ? k - 1 : 0;
            var x = T.Choose(chases, h[k, before], zero);
            var y = T.Choose(chases, h[k + 1, before], zero);
            var z = hasThird ? T.Choose(chases, h[k + 2, before], zero) : zero;
            if (T.Any(starts))
            {
                var top = h[k, k] - block.A;
                var below = h[k + 1, k];
                x = T.Choose(starts, top * (h[k, k] - block.D) - block.Product + h[k, k + 1] * below, x);
                y = T.Choose(starts, below * (top + (h[k + 1, k + 1] - block.D)), y);
                z = T.Choose(starts, below * h[k + 2, k + 1], z);
            }

            var squaredRest = T.MultiplyAdd(y, y, z * z);
            var length = LoopedPreparation<T, TMemory>.Towards(x, squaredRest, out var restFactor, out var weight);
            h[k, before] = T.Choose(chases, length, h[k, before]);
            h[k + 1, before] = T.Choose(chases, zero, h[k + 1, before]);
            if (hasThird)
            {
                h[k + 2, before] = T.Choose(chases, zero, h[k + 2, before]);
            }

            y *= restFactor;
            z *= restFactor;
            var rows = (k + 3 < last ? k + 3 : last) - first + 1;
            h.Reflect(h.Slot(k, k), alongRows: true, last - k + 1, hasThird, y, z, weight);
            h.Reflect(h.Slot(first, k), alongRows: false, rows, hasThird, y, z, weight);
        }
    }

    /// <summary>A lane's last unreduced block: its rows, its shifts, and the size of its last two links.</summary>
    private struct Unfinished
    {
        public T First;
        public T Last;
        public T A;
        public T D;
        public T Product;
        public T Links;
    }
}
