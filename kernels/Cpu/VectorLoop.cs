using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// The SIMD driver: it loads points into a frame's lanes, steps them, and refills the lanes that finish. When no points
/// are left to load, those still running move together, so that they take fewer vectors.
/// </summary>
internal sealed class VectorLoop(Frame frame, CancellationToken cancellation)
{
    private const int Idle = -1;
    private const int MostLanes = 128;

    private readonly int[] rowInLane = new int[MostLanes];

    /// <summary>The lanes that are to be emptied and filled next, in order, and the rows that leave them.</summary>
    private readonly int[] turning = new int[MostLanes];
    private readonly int[] leaving = new int[MostLanes];

    /// <summary>0, 1, 2 and so on: the first lanes.</summary>
    private readonly int[] counting = [.. Enumerable.Range(0, MostLanes)];
    private VectorProgram program = null!;
    private int vectorLanes;

    public void Run(VectorProgram code, ReadOnlySpan<double[]> inputs, ReadOnlySpan<double[]> outputs, ReadOnlySpan<int> rows)
    {
        (program, vectorLanes) = (code, code.Vectors.Lanes);
        frame.Fit(code);

        // Lanes that never get a point still compute, and leftovers in them could be slow subnormal numbers.
        if (rows.Length < code.SlotVectors * vectorLanes)
        {
            frame.Clear(0, code.Slots);
        }

        if (code.Repeats is { } repeats)
        {
            RunInBlocks(repeats, inputs, outputs, rows);
        }
        else
        {
            RunWithRefills(inputs, outputs, rows);
        }
    }

    private int VectorsFor(int rows) => Math.Min((rows + vectorLanes - 1) / vectorLanes, program.SlotVectors);

    private void RunInBlocks(long repeats, ReadOnlySpan<double[]> inputs, ReadOnlySpan<double[]> outputs, ReadOnlySpan<int> rows)
    {
        for (var lanes = program.SlotVectors * vectorLanes; !rows.IsEmpty; rows = rows[Math.Min(lanes, rows.Length)..])
        {
            var block = rows[..Math.Min(lanes, rows.Length)];
            var seating = new Seating(block, counting, block[^1] - block[0] == block.Length - 1);
            var vectors = VectorsFor(block.Length);
            Start(inputs, seating, vectors);
            for (var left = repeats; left > 0; left -= program.Step.Run(frame, vectors, left))
            {
                cancellation.ThrowIfCancellationRequested();
            }

            Finish(outputs, seating, vectors);
        }
    }

    private void RunWithRefills(ReadOnlySpan<double[]> inputs, ReadOnlySpan<double[]> outputs, ReadOnlySpan<int> waiting)
    {
        var vectors = VectorsFor(waiting.Length);
        int running = 0, vacant = vectors * vectorLanes;
        frame.Set(VectorProgram.DoneSlot, counting.AsSpan(0, program.SlotVectors * vectorLanes));
        rowInLane.AsSpan(0, vacant).Fill(Idle);
        counting.AsSpan(0, vacant).CopyTo(turning);
        while (running > 0 || !waiting.IsEmpty)
        {
            var (isBlock, loaded) = (false, Math.Min(vacant, waiting.Length));
            if (loaded > 0)
            {
                isBlock = loaded == vectors * vectorLanes && waiting[loaded - 1] - waiting[0] == loaded - 1;
                Seat(waiting[..loaded]);
                Start(inputs, new Seating(waiting[..loaded], turning, isBlock), vectors);
                waiting = waiting[loaded..];
                running += loaded;
            }
            else
            {
                vectors = CloseRanks(running, vectors * vectorLanes);
            }

            StepUntilWorthStopping(vectors, waiting.IsEmpty ? vectorLanes : 1);
            vacant = ListFinished(vectors * vectorLanes);
            Finish(outputs, new Seating(leaving.AsSpan(0, vacant), turning, isBlock && vacant == loaded), vectors);
            running -= vacant;
        }
    }

    private void Seat(ReadOnlySpan<int> rows)
    {
        frame.Clear(VectorProgram.FreshSlot, 1);
        frame.Set(VectorProgram.FreshSlot, turning.AsSpan(0, rows.Length));
        for (var i = 0; i < rows.Length; i++)
        {
            rowInLane[turning[i]] = rows[i];
        }
    }

    private void Start(ReadOnlySpan<double[]> inputs, in Seating seating, int vectors)
    {
        for (var input = 0; input < inputs.Length; input++)
        {
            if (program.IsRead[input])
            {
                frame.Load(VectorProgram.FirstInputSlot + input, inputs[input], seating);
            }
        }

        program.Start.Run(frame, vectors);
    }

    private void Finish(ReadOnlySpan<double[]> outputs, in Seating seating, int vectors)
    {
        program.Finish.Run(frame, vectors);
        for (var output = 0; output < outputs.Length; output++)
        {
            frame.Store(VectorProgram.FirstInputSlot + program.IsRead.Length + output, outputs[output], seating);
        }
    }

    /// <summary>Stops once enough lanes are idle, and have wasted as much time as seeing to them takes.</summary>
    private void StepUntilWorthStopping(int vectors, int enough)
    {
        var lanes = vectors * vectorLanes;
        var patience = (long)(lanes * program.StepsPerRefill);
        int idle;
        while ((idle = frame.CountSet(VectorProgram.DoneSlot, lanes)) < lanes && (idle < enough || patience > 0))
        {
            cancellation.ThrowIfCancellationRequested();
            program.Step.Run(frame, vectors);
            patience -= idle;
        }
    }

    private int ListFinished(int lanes)
    {
        var count = 0;
        for (var lane = 0; lane < lanes; lane++)
        {
            var (row, isDone) = (rowInLane[lane], frame.IsSet(VectorProgram.DoneSlot, lane) ? 1 : 0);
            (turning[count], leaving[count], rowInLane[lane]) = (lane, row, row | -isDone);
            count += isDone & (row != Idle ? 1 : 0);
        }

        return count;
    }

    /// <summary>Moves the running points into as few vectors as hold them, and gives that number.</summary>
    private int CloseRanks(int running, int lanes)
    {
        for (int from = VectorsFor(running) * vectorLanes, to = 0; from < lanes; from++)
        {
            if (rowInLane[from] != Idle)
            {
                to = Array.IndexOf(rowInLane, Idle, to);
                frame.Move(program.Slots, from, to);
                frame.Set(VectorProgram.DoneSlot, [from]);
                (rowInLane[to], rowInLane[from]) = (rowInLane[from], Idle);
            }
        }

        return VectorsFor(running);
    }
}
