using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Compiles assignments to the slots of a frame. A slot holds several vectors side by side, and the operations of
/// those in flight are interleaved, so that one's latency is hidden behind the others.
/// </summary>
internal sealed class VectorEmitter
{
    /// <summary>The JIT stops optimising a method at 8,000 references to locals, and slows down well before that.</summary>
    private const int InstructionsPerMethod = 1400;

    private readonly VectorInstructions vectors;
    private readonly LocalAllocator locals;
    private readonly List<Instruction> instructions = [];
    private readonly List<double> constants = [];
    private readonly Dictionary<Sym, VectorValue[]> values = [];
    private readonly int inFlight;

    private VectorEmitter(VectorInstructions vectors, int inFlight)
    {
        this.vectors = vectors;
        this.inFlight = inFlight;
        locals = new LocalAllocator(vectors);
    }

    /// <param name="name">For profilers and disassembly.</param>
    /// <param name="vectors">The vector width.</param>
    /// <param name="slots">The variable that stands for each slot of the frame.</param>
    /// <param name="assignments">New values for some of the slots, all computed from the old ones.</param>
    /// <param name="slotVectors">How many vectors a slot holds.</param>
    /// <param name="inFlight">How many of them the code handles.</param>
    public static VectorCode Compile(
        string name,
        VectorInstructions vectors,
        IReadOnlyList<Sym> slots,
        Dictionary<Sym, Sym> assignments,
        int slotVectors,
        int inFlight)
    {
        var emitter = new VectorEmitter(vectors, inFlight);
        for (var slot = 0; slot < slots.Count; slot++)
        {
            emitter.values[slots[slot]] =
                emitter.ForEachVector(vector => VectorValue.InFrame(slot * slotVectors + vector));
        }

        emitter.ListInstructions(assignments);
        return emitter.EmitMethods(name);
    }

    private VectorValue[] ForEachVector(Func<int, VectorValue> make)
    {
        var made = new VectorValue[inFlight];
        for (var vector = 0; vector < inFlight; vector++)
        {
            made[vector] = make(vector);
        }

        return made;
    }

    private void ListInstructions(Dictionary<Sym, Sym> assignments)
    {
        var destinations = assignments.Keys.Where(slot => assignments[slot] != slot).ToLookup(slot => assignments[slot]);
        void Store(Sym value, int vector)
        {
            foreach (var slot in destinations[value])
            {
                Append(null, [value], values[slot], vector);
            }
        }

        var schedule = Schedule.Of([.. assignments.Values], vectors.FoldsSigns);
        foreach (var operation in schedule)
        {
            values[operation.Node] = ForEachVector(_ => new VectorValue(operation.Node.IsCondition));
        }

        var interleaving = new Interleaving(schedule, inFlight);
        for (var left = schedule.Count * inFlight; left > 0; left--)
        {
            var (place, vector) = interleaving.Next();
            var operation = schedule[place];
            Append(operation, operation.Operands, values[operation.Node], vector);
            Store(operation.Node, vector);
        }

        foreach (var copied in destinations.Where(group => group.Key.Operands.Length == 0))
        {
            for (var vector = 0; vector < inFlight; vector++)
            {
                Store(copied.Key, vector);
            }
        }
    }

    private void Append(Operation? operation, Sym[] operands, VectorValue[] results, int vector)
    {
        var read = new VectorValue[operands.Length];
        for (var i = 0; i < read.Length; i++)
        {
            read[i] = ValuesOf(operands[i])[vector];
            read[i].AddUse(instructions.Count);
        }

        instructions.Add(new Instruction(operation, read, results[vector]));
    }

    private VectorValue[] ValuesOf(Sym node)
    {
        if (!values.TryGetValue(node, out var found))
        {
            if (!node.IsConstant)
            {
                throw new InvalidOperationException($"{node} is not a slot of the frame.");
            }

            var shared = new VectorValue(false) { Area = Area.Constants, Place = constants.Count };
            constants.Add(node.Value);
            values[node] = found = ForEachVector(_ => shared);
        }

        return found;
    }

    private VectorCode EmitMethods(string name)
    {
        var methods = new DynamicMethod[(instructions.Count + InstructionsPerMethod - 1) / InstructionsPerMethod];
        for (var part = 0; part < methods.Length; part++)
        {
            Type[] areas = [typeof(VectorCode), typeof(byte*), typeof(byte*), typeof(byte*)];

            // Only a method made in this way is compiled with its delegate. Others wait for their first call, one by one.
            methods[part] = new DynamicMethod(name, null, areas, restrictedSkipVisibility: true) { InitLocals = false };
            var il = methods[part].GetILGenerator();
            locals.BeginMethod(il);
            var first = part * instructions.Count / methods.Length;
            var end = (part + 1) * instructions.Count / methods.Length;
            for (var position = first; position < end; position++)
            {
                Emit(il, instructions[position], position);
            }

            locals.EndMethod();
            il.Emit(OpCodes.Ret);
        }

        return new VectorCode(methods, constants, vectors, locals.ScratchSize);
    }

    private void Emit(ILGenerator il, Instruction instruction, int position)
    {
        locals.MakeRoom(instruction);
        if (instruction.Operation is not { } operation)
        {
            EmitStore(il, instruction.Operands[0], instruction.Result, position);
            return;
        }

        if (operation.Node.Routine is { } routine)
        {
            EmitRarely(il, routine, instruction.Operands, position);
        }
        else
        {
            foreach (var operand in vectors.OperandOrder(operation.Node.Op, instruction.Operands.Length))
            {
                locals.Push(instruction.Operands[operand], position);
            }

            vectors.Emit(il, operation.Node.Op, operation.Signs);
        }

        Array.ForEach(instruction.Operands, locals.ReleaseIfDead);
        locals.Pop(instruction.Result);
    }

    private void EmitStore(ILGenerator il, VectorValue value, VectorValue overwritten, int position)
    {
        locals.Rescue(overwritten);
        locals.PushAddress(Area.Frame, overwritten.FramePlace);
        locals.Push(value, position);
        il.Emit(OpCodes.Stobj, vectors.Numbers);
        locals.ReleaseIfDead(value);
    }

    private void EmitRarely(ILGenerator il, Routine routine, VectorValue[] operands, int position)
    {
        var held = Array.ConvertAll(operands, operand =>
        {
            var local = il.DeclareLocal(vectors.Numbers);
            locals.Push(operand, position);
            il.Emit(OpCodes.Stloc, local);
            return local;
        });
        var (test, argument, result) = (held[0], held[1], held[2]);
        var buffer = locals.ReserveScratch();
        var usual = il.DefineLabel();
        il.Emit(OpCodes.Ldloc, test);
        vectors.EmitAny(il);
        il.Emit(OpCodes.Brfalse, usual);

        locals.PushAddress(Area.Scratch, buffer);
        il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Ldloc, argument);
        il.Emit(OpCodes.Stobj, vectors.Numbers);
        il.Emit(OpCodes.Ldc_I4, vectors.Lanes);
        il.Emit(OpCodes.Ldc_I4, RareCalls.Register(routine));
        il.Emit(OpCodes.Call, typeof(RareCalls).GetMethod(nameof(RareCalls.Apply))!);
        locals.Load(Area.Scratch, buffer);
        il.Emit(OpCodes.Stloc, argument);
        foreach (var operand in vectors.OperandOrder(Op.Select, held.Length))
        {
            il.Emit(OpCodes.Ldloc, held[operand]);
        }

        vectors.Emit(il, Op.Select, default);
        il.Emit(OpCodes.Stloc, result);

        il.MarkLabel(usual);
        il.Emit(OpCodes.Ldloc, result);
    }
}
