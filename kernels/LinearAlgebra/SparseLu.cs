using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// LU factorisation of a sparse matrix as loops, row by row, on a pattern that all lanes share. So the pivots are the
/// diagonal's, in a fixed order. Where they are not good enough, the solution is NaN.
/// </summary>
/// <remarks>The result is a row to work in, and then the factors by rows, with the reciprocals of the pivots.</remarks>
internal sealed class SparseLu : LoopRoutine
{
    /// <summary>
    /// The most by which the terms that elimination takes from a diagonal entry may exceed it. The factors are then
    /// those of a matrix that is right to nine digits there. This ratio does not depend on the unknowns' units.
    /// </summary>
    private const double MostGrowth = 1e7;

    private const int FactorRowsInRound = 16;
    private const int SolveRowsInRound = 256;

    // The indices are the size, a record for each row and for one more, and a record for each entry of the factors.
    private const int RowRecords = 1;

    // A row's record: its first entry, its diagonal entry, and its number before the rows were put in order.
    private const int Start = 0;
    private const int Diagonal = 1;
    private const int Original = 2;
    private const int RowRecord = 3;

    // An entry's record: its column, and its place in the operand, or Filled.
    private const int Column = 0;
    private const int Source = 1;
    private const int EntryRecord = 2;
    private const int Filled = -1;

    private SparseLu(List<JacobianEntry> entries, MinimumDegree order)
    {
        var size = order.Order.Length;
        var steps = new int[size];
        for (var step = 0; step < size; step++)
        {
            steps[order.Order[step]] = step;
        }

        var rows = Each(size, step => new List<int> { step });
        for (var step = 0; step < size; step++)
        {
            foreach (var neighbour in order.Neighbours[step])
            {
                rows[step].Add(steps[neighbour]);
                rows[steps[neighbour]].Add(step);
            }
        }

        var count = rows.Sum(row => row.Count);
        Indices = new int[EntryAt(size, count)];
        Indices[0] = size;
        for (int step = 0, entry = 0; step < size; step++)
        {
            rows[step].Sort();
            Indices[RowAt(step) + Diagonal] = entry + rows[step].BinarySearch(step);
            Indices[RowAt(step) + Original] = order.Order[step];
            foreach (var column in rows[step])
            {
                Indices[EntryAt(size, entry) + Column] = column;
                Indices[EntryAt(size, entry++) + Source] = Filled;
            }

            Indices[RowAt(step + 1) + Start] = entry;
        }

        foreach (var (source, (row, column, _)) in entries.Index())
        {
            var entry = Indices[RowAt(steps[row]) + Start] + rows[steps[row]].BinarySearch(steps[column]);
            Indices[EntryAt(size, entry) + Source] = source;
        }

        Length = size + count;
        RoundCost = (int)((order.Work + count) * FactorRowsInRound / size);
    }

    public override RoutineKind Kind => RoutineKind.SparseLu;

    public override int Length { get; }

    public override int[] Indices { get; }

    public override int RoundCost { get; }

    /// <summary>The solution as a function of the right side.</summary>
    /// <param name="entries">The matrix, with no place twice.</param>
    /// <param name="order">For those entries.</param>
    public static Func<Sym[], Sym[]> Of(List<JacobianEntry> entries, MinimumDegree order)
    {
        var size = order.Order.Length;
        var lu = new SparseLu(entries, order);
        var factors = lu.Call(SymArray.Pack(entries.Select(entry => entry.Value)));
        var roundCost = lu.Length / size * SolveRowsInRound;
        var substitution = new Substitution(RoutineKind.SparseSolve, lu.Indices, entries, 2 * size, roundCost);
        return rightSide => substitution.Solve(factors, rightSide);
    }

    public static bool Factor<T, TMemory>(CallPlaces places, TMemory memory, int round)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var size = memory.Index(0);
        var end = (round + 1) * FactorRowsInRound;
        for (var row = round * FactorRowsInRound; row < end && row < size; row++)
        {
            FactorRow<T, TMemory>(places, memory, row);
        }

        return end < size;
    }

    /// <summary>Goes down the rows with L, and up again with U. The unknowns, in order, follow the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Solve<T, TMemory>(CallPlaces places, TMemory memory, int round)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var size = memory.Index(0);
        var factors = places.A + size;
        var x = places.Result + size;
        var end = (round + 1) * SolveRowsInRound;
        for (var turn = round * SolveRowsInRound; turn < end && turn < 2 * size; turn++)
        {
            var isForward = turn < size;
            var row = isForward ? turn : 2 * size - 1 - turn;
            var diagonal = memory.Index(RowAt(row) + Diagonal);
            var original = memory.Index(RowAt(row) + Original);
            var last = isForward ? diagonal : memory.Index(RowAt(row + 1) + Start);
            var known = T.Of(0);
            for (var entry = isForward ? memory.Index(RowAt(row) + Start) : diagonal + 1; entry < last; entry++)
            {
                var unknown = memory.Load(x + memory.Index(EntryAt(size, entry) + Column));
                known = T.MultiplyAdd(memory.Load(factors + entry), unknown, known);
            }

            var value = isForward
                ? memory.Load(places.B + original) - known
                : (memory.Load(x + row) - known) * memory.Load(factors + diagonal);
            memory.Store(x + row, value);
            memory.Store(places.Result + original, value);
        }

        return end < 2 * size;
    }

    public override Sym[] Slopes(Sym call, Sym[][] slopes) => slopes[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FactorRow<T, TMemory>(CallPlaces places, TMemory memory, int row)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        var size = memory.Index(0);
        var work = places.Result;
        var factors = places.Result + size;
        var start = memory.Index(RowAt(row) + Start);
        var diagonal = memory.Index(RowAt(row) + Diagonal);
        var end = memory.Index(RowAt(row + 1) + Start);
        for (var entry = start; entry < end; entry++)
        {
            var source = memory.Index(EntryAt(size, entry) + Source);
            var value = source == Filled ? T.Of(0) : memory.Load(places.A + source);
            memory.Store(work + memory.Index(EntryAt(size, entry) + Column), value);
        }

        var allowed = T.Of(MostGrowth) * T.Abs(memory.Load(work + row));
        var taken = T.Of(0);
        for (var entry = start; entry < diagonal; entry++)
        {
            var k = memory.Index(EntryAt(size, entry) + Column);
            var pivot = memory.Index(RowAt(k) + Diagonal);
            var last = memory.Index(RowAt(k + 1) + Start);
            var factor = memory.Load(work + k) * memory.Load(factors + pivot);
            memory.Store(factors + entry, factor);
            factor = -factor;
            var before = memory.Load(work + row);
            for (var upper = pivot + 1; upper < last; upper++)
            {
                var slot = work + memory.Index(EntryAt(size, upper) + Column);
                memory.Store(slot, T.MultiplyAdd(factor, memory.Load(factors + upper), memory.Load(slot)));
            }

            taken += T.Abs(memory.Load(work + row) - before);
        }

        var inverse = T.Of(1) / memory.Load(work + row);
        memory.Store(factors + diagonal, T.Choose(T.LessOrEqual(taken, allowed), inverse, T.Of(double.NaN)));
        for (var entry = diagonal + 1; entry < end; entry++)
        {
            memory.Store(factors + entry, memory.Load(work + memory.Index(EntryAt(size, entry) + Column)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RowAt(int row) => RowRecords + RowRecord * row;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int EntryAt(int size, int entry) => RowAt(size + 1) + EntryRecord * entry;
}
