using System.Numerics;
using System.Runtime.CompilerServices;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>One thread's memory for a <see cref="VectorProgram"/>: a row of lanes for each slot.</summary>
/// <param name="hasSpareCore">Whether compiling in the background would leave the threads that compute alone.</param>
internal sealed unsafe class Frame(Func<bool> hasSpareCore)
{
    private AlignedBuffer memory = new(0);
    private AlignedBuffer scratch = new(0);
    private int slotBytes;
    private int numberBytes;

    public byte* Start { get; private set; }

    /// <summary>The cycles lost to uncompiled code that <see cref="TieredCode"/> has not been told of yet.</summary>
    public double Unbooked { get; set; }

    private bool IsSingle => numberBytes == sizeof(float);

    public bool HasSpareCore() => hasSpareCore();

    public void Fit(VectorProgram program)
    {
        (slotBytes, numberBytes) = (program.SlotVectors * program.Vectors.Bytes, program.Vectors.Target.Precision.Bytes);
        memory = memory.Bytes < program.FrameBytes ? new AlignedBuffer(2 * program.FrameBytes) : memory;
        Start = memory.Start;
    }

    public byte* Scratch(int bytes) => (scratch.Bytes < bytes ? scratch = new AlignedBuffer(2 * bytes) : scratch).Start;

    public void Clear(int firstSlot, int slots) => new Span<byte>(Slot(firstSlot), slots * slotBytes).Clear();

    public void Set(int slot, ReadOnlySpan<int> lanes)
    {
        var start = Slot(slot);
        foreach (var lane in lanes)
        {
            if (IsSingle)
            {
                ((float*)start)[lane] = 1;
            }
            else
            {
                ((double*)start)[lane] = 1;
            }
        }
    }

    /// <summary>Sets some lanes and clears the rest. Those of a block are the first so many.</summary>
    public void SetOnly(int slot, ReadOnlySpan<int> lanes, bool isBlock)
    {
        Clear(slot, 1);
        if (isBlock && !IsSingle)
        {
            new Span<double>(Slot(slot), lanes.Length).Fill(1);
        }
        else
        {
            Set(slot, lanes);
        }
    }

    public bool IsSet(int slot, int lane) => *(int*)(Slot(slot) + (lane + 1) * numberBytes - sizeof(int)) != 0;

    /// <summary>How many of the first lanes hold 1 rather than 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int CountSet(int slot, int lanes)
    {
        // Of 0.0 and 1.0, only the second has this bit in its upper 32, and the lower half of a double has none.
        const int BitOfOne = 29;
        var (sum, rest) = (Vector<int>.Zero, 0);
        int* flags = (int*)Slot(slot), end = (int*)(Slot(slot) + lanes * numberBytes);
        for (; flags + Vector<int>.Count <= end; flags += Vector<int>.Count)
        {
            sum += Vector.Load(flags) >>> BitOfOne;
        }

        for (; flags < end; flags++)
        {
            rest += *flags >> BitOfOne;
        }

        return Vector.Sum(sum) + rest;
    }

    /// <summary>Copies one lane to another in each of the first slots.</summary>
    public void Move(int slots, int from, int to)
    {
        for (var slot = 0; slot < slots; slot++)
        {
            Buffer.MemoryCopy(Slot(slot) + from * numberBytes, Slot(slot) + to * numberBytes, numberBytes, numberBytes);
        }
    }

    /// <summary>Fills consecutive slots from those of some columns that are read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int firstSlot, ReadOnlySpan<double[]> columns, bool[] isRead, in Seating seating)
    {
        for (var i = 0; i < columns.Length; i++)
        {
            if (isRead[i])
            {
                Load(firstSlot + i, columns[i], seating);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int firstSlot, ReadOnlySpan<double[]> columns, in Seating seating)
    {
        for (var i = 0; i < columns.Length; i++)
        {
            Store(firstSlot + i, columns[i], seating);
        }
    }

    /// <summary>A block is a few vectors, which take less time to move than a call to the library does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ref double from, ref double to, int count)
    {
        var done = 0;
        for (; done + Vector<double>.Count <= count; done += Vector<double>.Count)
        {
            Vector.LoadUnsafe(ref from, (nuint)done).StoreUnsafe(ref to, (nuint)done);
        }

        for (; done < count; done++)
        {
            Unsafe.Add(ref to, done) = Unsafe.Add(ref from, done);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Load(int slot, double[] column, in Seating seating)
    {
        var start = Slot(slot);
        ReadOnlySpan<int> rows = seating.Rows, lanes = seating.Lanes[..rows.Length];
        if (IsSingle)
        {
            for (var i = 0; i < rows.Length; i++)
            {
                ((float*)start)[lanes[i]] = (float)column[rows[i]];
            }
        }
        else if (seating.FirstOfBlock >= 0)
        {
            Copy(ref column.AsSpan(seating.FirstOfBlock, rows.Length)[0], ref *(double*)start, rows.Length);
        }
        else
        {
            for (var i = 0; i < rows.Length; i++)
            {
                ((double*)start)[lanes[i]] = column[rows[i]];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(int slot, double[] column, in Seating seating)
    {
        var start = Slot(slot);
        ReadOnlySpan<int> rows = seating.Rows, lanes = seating.Lanes[..rows.Length];
        if (IsSingle)
        {
            for (var i = 0; i < rows.Length; i++)
            {
                column[rows[i]] = ((float*)start)[lanes[i]];
            }
        }
        else if (seating.FirstOfBlock >= 0)
        {
            Copy(ref *(double*)start, ref column.AsSpan(seating.FirstOfBlock, rows.Length)[0], rows.Length);
        }
        else
        {
            for (var i = 0; i < rows.Length; i++)
            {
                column[rows[i]] = ((double*)start)[lanes[i]];
            }
        }
    }

    private byte* Slot(int slot) => Start + slot * slotBytes;
}

/// <summary>Which rows are in which lanes.</summary>
/// <param name="rows">The rows.</param>
/// <param name="lanes">The lane of each.</param>
/// <param name="isBlock">Whether consecutive rows fill the first lanes, and can be copied all at once.</param>
internal readonly ref struct Seating(ReadOnlySpan<int> rows, ReadOnlySpan<int> lanes, bool isBlock)
{
    public ReadOnlySpan<int> Rows { get; } = rows;

    public ReadOnlySpan<int> Lanes { get; } = lanes;

    /// <summary>-1 unless they are a block.</summary>
    public int FirstOfBlock { get; } = isBlock ? rows[0] : -1;
}
