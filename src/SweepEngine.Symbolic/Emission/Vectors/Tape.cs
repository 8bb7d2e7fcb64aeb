namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// A listing made ready for the <see cref="TapeMachine"/>, which takes a hundredth of the time that compiling does.
/// Its intermediate values take further slots after the frame's own.
/// </summary>
internal sealed unsafe class Tape
{
    private const int NoSlot = -1;

    private readonly VectorInstructions vectors;
    private readonly Listing listing;
    private readonly int slotBytes;
    private readonly List<int> words;

    /// <summary>The slot that holds each value.</summary>
    private readonly int[] homes;
    private readonly int[] code;
    private int lastHeader = -1;

    public Tape(VectorInstructions vectors, Listing listing, int slotVectors)
    {
        this.vectors = vectors;
        this.listing = listing;
        slotBytes = slotVectors * vectors.Bytes;
        Slots = listing.FrameSlots;
        words = new List<int>((TapeMachine.InstructionInts + 1) * (listing.Values + 1));
        homes = new int[listing.Values];
        for (var value = 0; value < listing.FirstOperation; value++)
        {
            homes[value] = value < listing.Slots
                ? listing.PlaceOf(value)
                : WriteConstant(listing.Constants[value - listing.Slots]);
        }

        // A result goes straight to its slot if nothing reads what was there. The other stores wait for the end.
        var late = new List<Listing.Store>();
        var isKept = new bool[listing.Values];
        homes.AsSpan(listing.FirstOperation).Fill(NoSlot);
        foreach (var store in listing.Stores)
        {
            isKept[store.Value] = true;
            if (homes[store.Value] == NoSlot && !listing.ReadsSlot[store.Slot])
            {
                homes[store.Value] = listing.PlaceOf(store.Slot);
            }
            else
            {
                late.Add(store);
            }
        }

        WriteOperations(isKept);
        WriteStores(late);
        code = [.. words, TapeMachine.Stop, 0];

        // A tape lasts for the whole run, and these were needed only to write it.
        words = [];
        homes = [];
    }

    /// <summary>How many slots the frame must have room for.</summary>
    public int Slots { get; private set; }

    /// <summary>How often the machine has to change from one kind of instruction to another.</summary>
    public int Runs { get; private set; }

    /// <summary>Works on the first few vectors of each slot.</summary>
    public void Run(byte* frame, int count)
    {
        var machine = vectors.Machine;
        fixed (int* first = code)
        {
            // The machine hands back each run of rare routines, which are called from here.
            var run = machine.Play(first, frame, count);
            while (run[0] != TapeMachine.Stop)
            {
                var end = run + TapeMachine.HeaderInts + run[1] / sizeof(int);
                for (run += TapeMachine.HeaderInts; run < end; run += TapeMachine.InstructionInts + 1)
                {
                    Rarely(run, frame, count * vectors.Lanes);
                }

                run = machine.Play(run, frame, count);
            }
        }
    }

    private static void Rarely(int* instruction, byte* frame, int lanes)
    {
        for (var lane = 0; lane < lanes; lane++, frame += sizeof(double))
        {
            var isWanted = *(long*)(frame + instruction[1]) != 0;
            var value = *(double*)(frame + instruction[isWanted ? 2 : 3]);
            if (isWanted)
            {
                RareCalls.Apply(&value, 1, instruction[TapeMachine.InstructionInts]);
            }

            *(double*)(frame + instruction[0]) = value;
        }
    }

    private int WriteConstant(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        var singleBits = BitConverter.SingleToInt32Bits((float)value);
        Span<int> instruction = stackalloc int[1 + vectors.Bytes / sizeof(int)];
        instruction[0] = Slots * slotBytes;
        for (var word = 1; word < instruction.Length; word++)
        {
            var halfOfDouble = (int)(word % 2 == 1 ? bits : bits >> 32);
            instruction[word] = vectors.Target.Precision.IsSingle ? singleBits : halfOfDouble;
        }

        Write(TapeMachine.Constant, instruction);
        return Slots++;
    }

    private void WriteOperations(bool[] isKept)
    {
        var order = TapeOrder.Of(listing);
        var lastReader = new int[listing.Values];
        foreach (var value in order)
        {
            foreach (var operand in listing.OperandsOf(value))
            {
                lastReader[operand] = value;
            }
        }

        var free = new Stack<int>();
        Span<int> instruction = stackalloc int[TapeMachine.InstructionInts + 1];
        foreach (var value in order)
        {
            ref readonly var operation = ref listing.OperationOf(value);
            for (var i = 0; i < operation.Operands.Length; i++)
            {
                var operand = operation.Operands[i];
                instruction[i + 1] = homes[operand] * slotBytes;
                if (lastReader[operand] == value && operand >= listing.Slots && !isKept[operand])
                {
                    free.Push(homes[operand]);
                    lastReader[operand] = -1;
                }
            }

            if (homes[value] == NoSlot)
            {
                homes[value] = free.TryPop(out var slot) ? slot : Slots++;
            }

            instruction[0] = homes[value] * slotBytes;
            var kind = TapeMachine.CodeOf(operation.Op, operation.Signs);
            if (operation.Routine is { } routine)
            {
                instruction[^1] = RareCalls.Register(routine);
                Write(kind, instruction);
            }
            else
            {
                Write(kind, instruction[..^1]);
            }
        }
    }

    private void WriteStores(List<Listing.Store> stores)
    {
        // A slot that is copied to another and is itself overwritten is put aside first.
        var isOverwritten = new bool[listing.Values];
        stores.ForEach(store => isOverwritten[store.Slot] = true);
        foreach (var store in stores)
        {
            if (isOverwritten[store.Value])
            {
                isOverwritten[store.Value] = false;
                Write(TapeMachine.Copy, [Slots * slotBytes, homes[store.Value] * slotBytes, 0, 0]);
                homes[store.Value] = Slots++;
            }
        }

        foreach (var store in stores)
        {
            Write(TapeMachine.Copy, [listing.PlaceOf(store.Slot) * slotBytes, homes[store.Value] * slotBytes, 0, 0]);
        }
    }

    private void Write(int kind, ReadOnlySpan<int> instruction)
    {
        if (lastHeader < 0 || words[lastHeader] != kind)
        {
            lastHeader = words.Count;
            Runs++;
            words.Add(kind);
            words.Add(0);
        }

        words[lastHeader + 1] += instruction.Length * sizeof(int);
        foreach (var word in instruction)
        {
            words.Add(word);
        }
    }
}
