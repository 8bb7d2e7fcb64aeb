using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Register allocation by Belady's rule: keeps values in about as many IL locals as there are registers, and when they
/// run out, spills the one that is needed latest to scratch memory. The JIT then has little to decide; given one local
/// for each value, it spills badly.
/// </summary>
internal sealed class LocalAllocator(VectorInstructions vectors)
{
    /// <summary>Left to the JIT for its temporaries.</summary>
    private const int SpareRegisters = 3;

    /// <summary>
    /// More than there are mask registers: the JIT spills a mask for less than a conversion to a vector costs.
    /// </summary>
    private const int MaskLocals = 96;

    /// <summary>A value in memory is kept in a local only if it is read again within this many instructions.</summary>
    private const int ReuseDistance = 8;

    private readonly Stack<int> freeScratch = new();
    private ILGenerator il = null!;
    private Pool numbers = null!;
    private Pool conditions = null!;

    /// <summary>In vectors.</summary>
    public int ScratchSize { get; private set; }

    public void BeginMethod(ILGenerator generator)
    {
        il = generator;
        numbers = new Pool(VectorInstructions.Registers - SpareRegisters);
        conditions = vectors.HasMasks ? new Pool(MaskLocals) : numbers;
    }

    /// <summary>Moves what later methods will need to memory.</summary>
    public void EndMethod()
    {
        foreach (var value in numbers.Held.Union(conditions.Held).ToArray())
        {
            Evict(value);
        }
    }

    /// <summary>Pushes an operand of the instruction at this position.</summary>
    public void Push(VectorValue value, int position)
    {
        value.PassUse();
        if (value.Local is not null)
        {
            il.Emit(OpCodes.Ldloc, value.Local);
            return;
        }

        Load(value.Area, value.Place);
        if (value.NextUse - position <= ReuseDistance && PoolOf(value).HasRoom)
        {
            Pop(value);
            il.Emit(OpCodes.Ldloc, value.Local!);
        }
    }

    /// <summary>
    /// Frees locals before an instruction's operands go on the stack, for its result and for those about to be reused.
    /// </summary>
    public void MakeRoom(Instruction instruction)
    {
        var wanted = 1;
        foreach (var operand in instruction.Operands)
        {
            wanted += operand.Local is null && operand.Area == Area.Constants ? 1 : 0;
        }

        numbers.EvictUntil(wanted, this);
        conditions.EvictUntil(1, this);
    }

    /// <summary>Takes the value on the stack into a local.</summary>
    public void Pop(VectorValue value)
    {
        var pool = PoolOf(value);
        value.Local = pool.Free.TryPop(out var local) ? local : il.DeclareLocal(vectors.Numbers);
        pool.Held.Add(value);
        il.Emit(OpCodes.Stloc, value.Local);
    }

    public void ReleaseIfDead(VectorValue value)
    {
        if (!value.IsDead)
        {
            return;
        }

        ReleaseLocal(value);
        if (value.Area == Area.Scratch)
        {
            freeScratch.Push(value.Place);
            value.Area = Area.None;
        }
    }

    /// <summary>Keeps a frame value that is still needed, although its place is about to be overwritten.</summary>
    public void Rescue(VectorValue value)
    {
        if (value.IsDead)
        {
            return;
        }

        if (value.Local is null)
        {
            Load(value.Area, value.Place);
            Pop(value);
        }

        value.Area = Area.None;
    }

    public int ReserveScratch() => freeScratch.TryPop(out var place) ? place : ScratchSize++;

    public void PushAddress(Area area, int place)
    {
        il.Emit(OpCodes.Ldarg, (short)area);
        il.Emit(OpCodes.Ldc_I4, place * vectors.Bytes);
        il.Emit(OpCodes.Add);
    }

    public void Load(Area area, int place)
    {
        PushAddress(area, place);
        il.Emit(OpCodes.Ldobj, vectors.Numbers);
    }

    private Pool PoolOf(VectorValue value) => value.IsCondition ? conditions : numbers;

    private void Evict(VectorValue value)
    {
        if (value.Area == Area.None)
        {
            value.Area = Area.Scratch;
            value.Place = ReserveScratch();
            PushAddress(value.Area, value.Place);
            il.Emit(OpCodes.Ldloc, value.Local!);
            il.Emit(OpCodes.Stobj, vectors.Numbers);
        }

        ReleaseLocal(value);
    }

    private void ReleaseLocal(VectorValue value)
    {
        if (value.Local is not null)
        {
            PoolOf(value).Free.Push(value.Local);
            PoolOf(value).Held.Remove(value);
            value.Local = null;
        }
    }

    private sealed class Pool(int capacity)
    {
        public List<VectorValue> Held { get; } = [];

        public Stack<LocalBuilder> Free { get; } = new();

        /// <summary>Whether a value can be taken in and still leave a local for the instruction's result.</summary>
        public bool HasRoom => Held.Count + 2 <= capacity;

        public void EvictUntil(int free, LocalAllocator owner)
        {
            while (Held.Count + free > capacity)
            {
                var latest = Held[0];
                foreach (var value in Held)
                {
                    latest = value.NextUse > latest.NextUse ? value : latest;
                }

                owner.Evict(latest);
            }
        }
    }
}
