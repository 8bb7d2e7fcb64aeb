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
            var arriving = waiting[..Math.Min(vacant, waiting.Length)];
            var isBlock = arriving.Length == vectors * vectorLanes && arriving[^1] - arriving[0] == arriving.Length - 1;
            waiting = waiting[arriving.Length..];
            if (arriving.IsEmpty)
            {
                vectors = CloseRanks(running, vectors * vectorLanes);
            }
            else
            {
                frame.SetOnly(VectorProgram.FreshSlot, turning.AsSpan(0, arriving.Length), isBlock);
                Start(inputs, new Seating(arriving, turning, isBlock), vectors);
            }

            // Neighbours mostly finish together, and then no lane needs looking at by itself.
            if (StepUntilWorthStopping(vectors, waiting.IsEmpty ? vectorLanes : 1) == arriving.Length && isBlock)
            {
                Finish(outputs, new Seating(arriving, turning, isBlock), vectors);
                continue;
            }

            for (var i = 0; i < arriving.Length; i++)
            {
                rowInLane[turning[i]] = arriving[i];
            }

            vacant = ListFinished(vectors * vectorLanes);
            Finish(outputs, new Seating(leaving.AsSpan(0, vacant), turning, isBlock: false), vectors);
            running += arriving.Length - vacant;
        }
    }

    private void Start(ReadOnlySpan<double[]> inputs, in Seating seating, int vectors)
    {
        frame.Load(VectorProgram.FirstInputSlot, inputs, program.IsRead, seating);
        program.Start.Run(frame, vectors);
    }

    private void Finish(ReadOnlySpan<double[]> outputs, in Seating seating, int vectors)
    {
        program.Finish.Run(frame, vectors);
        frame.Store(VectorProgram.FirstInputSlot + program.IsRead.Length, outputs, seating);
    }

    /// <summary>Stops once enough lanes are idle, and have wasted as much time as seeing to them takes.</summary>
    /// <returns>How many are idle.</returns>
    private int StepUntilWorthStopping(int vectors, int enough)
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

        return idle;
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
