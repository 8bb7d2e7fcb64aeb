namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Register allocation by Belady's rule: keeps values in about as many IL locals as there are registers, and when they
/// run out, spills the one that is needed latest to scratch memory. The JIT then has little to decide; given one local
/// for each value, it spills badly.
/// </summary>
internal sealed class LocalAllocator(VectorInstructions vectors)
{
    /// <summary>
    /// More than there are mask registers: the JIT spills a mask for less than a conversion to a vector costs.
    /// </summary>
    private const int MaskLocals = 96;

    /// <summary>
    /// To evict a value that has no copy in memory takes a store as well as a load, so its next use counts as this
    /// many times nearer.
    /// </summary>
    private const double UnsavedWeight = 3;

    /// <summary>
    /// The JIT stops optimising a method at 8,000 references to locals and arguments. The rest of those are left for
    /// the last spills and for <see cref="BaseRegisters"/>.
    /// </summary>
    private const int MostReferences = 6600;
    private const int ReferencesOfCall = 16;

    /// <summary>The other registers are left to the JIT, for operations that take it two instructions.</summary>
    private readonly int capacity = VectorInstructions.Registers - (VectorInstructions.HasFewRegisters ? 1 : 2);

    /// <summary>The lowest comes last and is taken first, so that few places are busy.</summary>
    private readonly List<int> freeScratch = [];

    // The JIT gives a local a mask register only if it holds nothing but conditions.
    private readonly Pool numbers = new();
    private readonly Pool masks = new();

    /// <summary>The operands of this instruction that are loaded and then stay in a local.</summary>
    private readonly List<VectorValue> kept = [];
    private List<Move> moves = [];
    private int locals;
    private int references;

    /// <summary>How many instructions have been allocated.</summary>
    public int Position { get; private set; }

    /// <summary>In vectors.</summary>
    public int ScratchSize { get; private set; }

    /// <summary>
    /// One method's moves for the next instructions, up to the end given if they fit. It leaves what later methods need
    /// in memory.
    /// </summary>
    public List<Move> NextMethod(List<Instruction> instructions, int end)
    {
        moves = [];
        locals = 0;
        references = 0;
        numbers.Free.Clear();
        masks.Free.Clear();
        for (; Position < end && references < MostReferences; Position++)
        {
            var instruction = instructions[Position];
            MakeRoom(instruction);
            if (instruction.Operation is { } operation)
            {
                Compute(instruction, operation);
            }
            else
            {
                Store(instruction.Operands[0], instruction.Result);
            }
        }

        foreach (var value in numbers.Held.Concat(masks.Held).ToArray())
        {
            Evict(value);
        }

        return moves;
    }

    private void Add(Move move)
    {
        moves.Add(move);
        references += move.Kind switch
        {
            MoveKind.Compute or MoveKind.Store => 0,
            MoveKind.Call => ReferencesOfCall,
            _ => 1,
        };
    }

    private void Compute(Instruction instruction, in Operation operation)
    {
        var isCall = operation.Routine is not null;
        for (var turn = 0; turn < instruction.Operands.Length; turn++)
        {
            Push(instruction.Operands[isCall ? turn : vectors.OperandAt(operation.Op, turn)]);
        }

        Add(isCall
            ? new Move(MoveKind.Call, Area.Scratch, ReserveScratch(), instruction)
            : new Move(MoveKind.Compute, Area.None, 0, instruction));
        foreach (var operand in instruction.Operands)
        {
            ReleaseIfDead(operand);
        }

        Pop(instruction.Result);
    }

    private void Store(VectorValue value, VectorValue overwritten)
    {
        // The slot's old value may still be needed.
        if (!overwritten.IsDead)
        {
            if (!overwritten.IsInLocal)
            {
                Add(new Move(MoveKind.Load, overwritten.Area, overwritten.Place));
                Pop(overwritten);
            }

            overwritten.Area = Area.None;
        }

        Add(new Move(MoveKind.Address, Area.Frame, overwritten.FramePlace));
        Push(value);
        Add(new Move(MoveKind.Store));
        ReleaseIfDead(value);
    }

    /// <summary>Frees the registers that an instruction needs, and chooses which of its loads to keep.</summary>
    private void MakeRoom(Instruction instruction)
    {
        var operands = instruction.Operands;
        var loads = 0;
        var needsResult = instruction.Operation is not null || !instruction.Result.IsDead;
        for (var i = 0; i < operands.Length; i++)
        {
            var isRepeat = i > 0 && (operands[i] == operands[0] || operands[i] == operands[i - 1]);
            loads += isRepeat || operands[i].IsInLocal ? 0 : 1;

            // The result takes over the register of an operand that is read for the last time.
            needsResult &= !operands[i].IsInLocal || operands[i].UseAfter(Position) != VectorValue.Never;
        }

        bool IsFull()
        {
            var temporaries = loads - kept.Count - (vectors.HasMemoryOperands ? 1 : 0);
            return numbers.Held.Count + kept.Count + Math.Max(temporaries, needsResult ? 1 : 0) > capacity;
        }

        kept.Clear();
        while (IsFull())
        {
            Evict(LeastNeeded(numbers));
        }

        foreach (var operand in operands)
        {
            var reuse = operand.UseAfter(Position);
            if (operand.IsInLocal || reuse == VectorValue.Never || kept.Contains(operand))
            {
                continue;
            }

            kept.Add(operand);
            if (!IsFull())
            {
                continue;
            }

            var rival = LeastNeeded(numbers);
            if (Remoteness(rival) > reuse - Position)
            {
                Evict(rival);
            }
            else
            {
                kept.Remove(operand);
            }
        }

        while (masks.Held.Count >= MaskLocals)
        {
            Evict(LeastNeeded(masks));
        }
    }

    private double Remoteness(VectorValue value) =>
        (value.NextUse - Position) / (value.Area == Area.None ? UnsavedWeight : 1);

    private VectorValue LeastNeeded(Pool pool)
    {
        var least = pool.Held[0];
        double remotest = 0;
        foreach (var value in pool.Held)
        {
            var remoteness = Remoteness(value);
            if (remoteness > remotest)
            {
                least = value;
                remotest = remoteness;
            }
        }

        return least;
    }

    private void Push(VectorValue value)
    {
        value.PassUse();
        if (!value.IsInLocal)
        {
            Add(new Move(MoveKind.Load, value.Area, value.Place));
            if (!kept.Contains(value))
            {
                return;
            }

            Pop(value);
        }

        Add(new Move(MoveKind.PushLocal, Area.None, value.Local));
    }

    private void Pop(VectorValue value)
    {
        value.Local = PoolOf(value).Free.TryPop(out var local) ? local : locals++;
        PoolOf(value).Held.Add(value);
        Add(new Move(MoveKind.PopLocal, Area.None, value.Local));
    }

    private void ReleaseIfDead(VectorValue value)
    {
        if (!value.IsDead)
        {
            return;
        }

        ReleaseLocal(value);
        if (value.Area == Area.Scratch)
        {
            FreeScratch(value.Place);
            value.Area = Area.None;
        }
    }

    private void FreeScratch(int place)
    {
        var index = freeScratch.Count;
        while (index > 0 && freeScratch[index - 1] < place)
        {
            index--;
        }

        freeScratch.Insert(index, place);
    }

    private int ReserveScratch()
    {
        if (freeScratch is not [.., var lowest])
        {
            return ScratchSize++;
        }

        freeScratch.RemoveAt(freeScratch.Count - 1);
        return lowest;
    }

    private Pool PoolOf(VectorValue value) => value.IsCondition && vectors.HasMasks ? masks : numbers;

    private void Evict(VectorValue value)
    {
        if (value.Area == Area.None)
        {
            value.Area = Area.Scratch;
            value.Place = ReserveScratch();
            Add(new Move(MoveKind.Address, value.Area, value.Place));
            Add(new Move(MoveKind.PushLocal, Area.None, value.Local));
            Add(new Move(MoveKind.Store));
        }

        ReleaseLocal(value);
    }

    private void ReleaseLocal(VectorValue value)
    {
        if (value.IsInLocal)
        {
            PoolOf(value).Free.Push(value.Local);
            PoolOf(value).Held.Remove(value);
            value.Local = VectorValue.NoLocal;
        }
    }

    private sealed class Pool
    {
        public List<VectorValue> Held { get; } = [];

        /// <summary>The numbers of this method's locals that hold nothing.</summary>
        public Stack<int> Free { get; } = new();
    }
}
