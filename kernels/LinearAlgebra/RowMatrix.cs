using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// The square matrix that a <see cref="MatrixRoutine"/> works on, one for each lane. The rows after its last hold the
/// routine's vectors.
/// </summary>
internal readonly struct RowMatrix<T, TMemory>
    where T : struct, ILanes<T>
    where TMemory : struct, IRowMemory<T>
{
    private readonly TMemory memory;
    private readonly int first;
    private readonly int stride;

    /// <param name="memory">With the routine's indices.</param>
    /// <param name="first">The slot of the first entry.</param>
    [MethodImpl(AggressiveInlining)]
    public RowMatrix(TMemory memory, int first)
    {
        this.memory = memory;
        this.first = first;
        Size = memory.Index(MatrixRoutine.SizeAt);
        stride = MatrixRoutine.Stride(Size);
    }

    public int Size { get; }

    public T this[int row, int column]
    {
        [MethodImpl(AggressiveInlining)]
        get => memory.Load(Slot(row, column));

        [MethodImpl(AggressiveInlining)]
        set => memory.Store(Slot(row, column), value);
    }

    [MethodImpl(AggressiveInlining)]
    public int Slot(int row, int column) => first + row * stride + column;

    /// <summary>Lays out the entries that begin at a slot, with zeros between them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Fill(int entries)
    {
        var slots = memory;
        for (var slot = first; slot < first + Size * stride; slot++)
        {
            slots.Store(slot, T.Of(0));
        }

        for (var entry = 0; entry < slots.Index(MatrixRoutine.CountAt); entry++)
        {
            slots.Store(first + slots.Index(MatrixRoutine.OffsetsAt + entry), slots.Load(entries + entry));
        }
    }

    /// <summary>
    /// The sum of the products of two runs of slots. It is kept in two halves, so that neither waits for the other.
    /// Zeros at the end of a run do not change it.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public T Dot(int left, int right, int count)
    {
        var slots = memory;
        var even = T.Of(0);
        var odd = T.Of(0);
        var i = 0;
        for (; i + 1 < count; i += 2)
        {
            even = T.MultiplyAdd(slots.Load(left + i), slots.Load(right + i), even);
            odd = T.MultiplyAdd(slots.Load(left + i + 1), slots.Load(right + i + 1), odd);
        }

        if (i < count)
        {
            even = T.MultiplyAdd(slots.Load(left + i), slots.Load(right + i), even);
        }

        return even + odd;
    }

    /// <summary>Adds a multiple of one run of slots to another. A lane whose factor is 0 keeps its very bits.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddMultiple(int target, int source, int count, T factor)
    {
        var slots = memory;
        var moves = !T.Equal(factor, T.Of(0));
        if (!T.Any(moves))
        {
            return;
        }

        for (var i = 0; i < count; i++)
        {
            var old = slots.Load(target + i);
            slots.Store(target + i, T.Choose(moves, T.MultiplyAdd(factor, slots.Load(source + i), old), old));
        }
    }

    /// <summary>Applies I - weight v v', with v = (1, y, z), to some triples of neighbouring entries.</summary>
    /// <param name="slot">The first of the first triple.</param>
    /// <param name="alongRows">Whether each triple is in a column, and the next lies to its right.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="hasThird">If not, they are pairs, and z is 0.</param>
    /// <param name="y">The second component.</param>
    /// <param name="z">The third.</param>
    /// <param name="weight">0 in the lanes that it must leave alone.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Reflect(int slot, bool alongRows, int count, bool hasThird, T y, T z, T weight)
    {
        var slots = memory;
        var within = alongRows ? stride : 1;
        var between = alongRows ? 1 : stride;
        var back = -weight;
        for (var i = 0; i < count; i++, slot += between)
        {
            var one = slots.Load(slot);
            var two = slots.Load(slot + within);
            var three = hasThird ? slots.Load(slot + 2 * within) : z;
            var move = back * T.MultiplyAdd(z, three, T.MultiplyAdd(y, two, one));
            slots.Store(slot, one + move);
            slots.Store(slot + within, T.MultiplyAdd(move, y, two));
            if (hasThird)
            {
                slots.Store(slot + 2 * within, T.MultiplyAdd(move, z, three));
            }
        }
    }

    /// <summary>Exchanges two slots in some lanes.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Exchange(T lanes, int slot, int other)
    {
        var one = memory.Load(slot);
        var two = memory.Load(other);
        memory.Store(slot, T.Choose(lanes, two, one));
        memory.Store(other, T.Choose(lanes, one, two));
    }

    [MethodImpl(AggressiveOptimization)]
    public void ExchangeRows(T lanes, int row, int other)
    {
        for (var column = 0; column < Size; column++)
        {
            Exchange(lanes, Slot(row, column), Slot(other, column));
        }
    }
}
