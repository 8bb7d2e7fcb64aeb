using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>The SIMD driver: it loads points into a frame's lanes, steps them, and refills the lanes that finish.</summary>
internal sealed unsafe class VectorLoop<T>(Func<Pass, VectorProgram> programOf, CancellationToken cancellation)
    where T : unmanaged, INumberBase<T>
{
    private const int Idle = -1;
    private const int MostLanes = 128;

    private readonly int[] rowInLane = new int[MostLanes];

    /// <summary>The lanes that are to be emptied and filled next, in order.</summary>
    private readonly int[] turning = new int[MostLanes];
    private AlignedBuffer memory = new(0);
    private VectorPass code = null!;
    private int lanes;

    /// <summary>Whether the lanes hold consecutive rows, which are copied as a block. Only the first is then listed.</summary>
    private bool holdsBlock;

    private byte* Frame => memory.Start;

    private byte* Scratch => memory.Start + code.FrameBytes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        Prepare(pass, inputs, outputs, rows);
        int taken = 0, running = 0, vacant = lanes;
        while (running > 0 || taken < rows.Count)
        {
            var loaded = Math.Min(vacant, rows.Count - taken);
            Load(inputs, rows, taken, loaded);
            code.Start(Frame, Scratch);
            taken += loaded;
            running += loaded;
            vacant = pass.Repeats is { } repeats ? Repeat(repeats, loaded) : StepUntilWorthRefilling(taken < rows.Count);
            code.Finish(Frame, Scratch);
            Store(outputs, VectorPass.FirstInputSlot + inputs.Length, vacant);
            running -= vacant;
        }
    }

    private T* Slot(int slot) => (T*)Frame + slot * lanes;

    private void Prepare(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (inputs.Length != pass.Inputs.Length || outputs.Length != pass.Outputs.Length)
        {
            throw new ArgumentException(
                $"The pass {pass.Name} takes {pass.Inputs.Length} inputs and gives {pass.Outputs.Length} outputs.");
        }

        code = programOf(pass).For(rows.Count);
        lanes = code.Lanes;
        if (memory.Bytes < code.FrameBytes + code.ScratchBytes)
        {
            memory = new AlignedBuffer(code.FrameBytes + code.ScratchBytes);
        }

        // Lanes that never get a point still compute, and leftovers in them could be slow subnormal numbers.
        if (rows.Count < lanes)
        {
            new Span<byte>(Frame, code.FrameBytes).Clear();
        }

        new Span<T>(Slot(VectorPass.DoneSlot), lanes).Fill(T.One);
        for (var input = 0; input < inputs.Length; input++)
        {
            new Span<T>(Slot(VectorPass.FirstInputSlot + input), lanes).Fill(T.CreateTruncating(inputs[input].Value));
        }

        for (var lane = 0; lane < lanes; lane++)
        {
            rowInLane[lane] = Idle;
            turning[lane] = lane;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<Feed> inputs, Rows rows, int first, int count)
    {
        var fresh = new Span<T>(Slot(VectorPass.FreshSlot), lanes);
        holdsBlock = typeof(T) == typeof(double) && count == lanes && rows[first + count - 1] - rows[first] == count - 1;
        fresh.Fill(holdsBlock ? T.One : T.Zero);
        if (holdsBlock)
        {
            rowInLane[0] = rows[first];
        }
        else
        {
            for (var i = 0; i < count; i++)
            {
                fresh[turning[i]] = T.One;
                rowInLane[turning[i]] = rows[first + i];
            }
        }

        for (var input = 0; input < inputs.Length; input++)
        {
            if (inputs[input].Column is not { } column)
            {
                continue;
            }

            var slot = Slot(VectorPass.FirstInputSlot + input);
            if (holdsBlock)
            {
                column.AsSpan(rowInLane[0], lanes).CopyTo(new Span<double>(slot, lanes));
                continue;
            }

            foreach (var lane in turning.AsSpan(0, count))
            {
                slot[lane] = T.CreateTruncating(column[rowInLane[lane]]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(ReadOnlySpan<double[]> outputs, int firstSlot, int count)
    {
        for (var output = 0; output < outputs.Length; output++)
        {
            var slot = Slot(firstSlot + output);
            var column = outputs[output];
            if (holdsBlock)
            {
                new Span<double>(slot, lanes).CopyTo(column.AsSpan(rowInLane[0]));
                continue;
            }

            foreach (var lane in turning.AsSpan(0, count))
            {
                column[rowInLane[lane]] = double.CreateTruncating(slot[lane]);
            }
        }

        if (holdsBlock)
        {
            rowInLane.AsSpan(0, lanes).Fill(Idle);
            return;
        }

        foreach (var lane in turning.AsSpan(0, count))
        {
            rowInLane[lane] = Idle;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Repeat(long steps, int loaded)
    {
        byte* frame = Frame, scratch = Scratch;
        var pass = code;
        for (long step = 0; step < steps; step += pass.StepsAtOnce)
        {
            cancellation.ThrowIfCancellationRequested();
            pass.Step(frame, scratch);
        }

        return loaded;
    }

    /// <summary>Lists the lanes whose points have finished, and gives their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int StepUntilWorthRefilling(bool morePoints)
    {
        byte* frame = Frame, scratch = Scratch;
        var done = Slot(VectorPass.DoneSlot);
        var patience = morePoints ? code.IdleStepsPerRefill : long.MaxValue;
        int idle;
        for (idle = CountSet(done); idle < lanes && (idle == 0 || patience > 0); idle = CountSet(done))
        {
            cancellation.ThrowIfCancellationRequested();
            code.Step(frame, scratch);
            patience -= idle;
        }

        if (holdsBlock && idle == lanes)
        {
            return lanes;
        }

        for (var lane = 1; holdsBlock && lane < lanes; lane++)
        {
            rowInLane[lane] = rowInLane[0] + lane;
        }

        holdsBlock = false;
        var count = 0;
        for (var lane = 0; lane < lanes; lane++)
        {
            turning[count] = lane;
            count += done[lane] != T.Zero & rowInLane[lane] != Idle ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountSet(T* flags)
    {
        // Of 0.0 and 1.0, only the second has this bit in its upper 32, and the lower half of a double has none.
        const int BitOfOne = 29;
        var sum = Vector128<uint>.Zero;
        for (var lane = 0; lane < lanes; lane += Vector128<T>.Count)
        {
            sum += Vector128.Load((uint*)(flags + lane)) >>> BitOfOne;
        }

        return (int)Vector128.Sum(sum);
    }
}
