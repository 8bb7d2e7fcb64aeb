using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Compiles assignments to the slots of a frame. A slot holds several vectors side by side, and the operations of
/// those in flight are interleaved, so that one's latency is hidden behind the others.
/// </summary>
internal sealed class VectorEmitter
{
    /// <summary>
    /// The JIT stops optimising a method at 8,000 references to locals, and slows down well before that.
    /// </summary>
    private const int InstructionsPerMethod = 1400;

    private readonly VectorInstructions vectors;
    private readonly Listing listing;
    private readonly LocalAllocator locals;
    private readonly List<Instruction> instructions = [];

    /// <summary>For each vector in flight, the listing's values.</summary>
    private readonly VectorValue[][] values;

    private VectorEmitter(VectorInstructions vectors, Listing listing, int slotVectors, int inFlight)
    {
        this.vectors = vectors;
        this.listing = listing;
        locals = new LocalAllocator(vectors);
        values = new VectorValue[inFlight][];
        for (var vector = 0; vector < inFlight; vector++)
        {
            values[vector] = new VectorValue[listing.Values];
            for (var value = 0; value < listing.Values; value++)
            {
                // The vectors in flight share their constants.
                values[vector][value] = value switch
                {
                    _ when value < listing.Slots => VectorValue.InFrame(value * slotVectors + vector),
                    _ when value >= listing.FirstOperation => new VectorValue(listing.OperationOf(value).IsCondition),
                    _ when vector > 0 => values[0][value],
                    _ => new VectorValue(isCondition: false) { Area = Area.Constants, Place = value - listing.Slots },
                };
            }
        }
    }

    /// <param name="name">For profilers and disassembly.</param>
    /// <param name="vectors">The vector width.</param>
    /// <param name="listing">The assignments.</param>
    /// <param name="slotVectors">How many vectors a slot holds.</param>
    /// <param name="inFlight">How many of them the code handles.</param>
    public static VectorCode Compile(
        string name, VectorInstructions vectors, Listing listing, int slotVectors, int inFlight)
    {
        var emitter = new VectorEmitter(vectors, listing, slotVectors, inFlight);
        emitter.ListInstructions();
        return emitter.EmitMethods(name);
    }

    private void ListInstructions()
    {
        var destinations = new List<int>?[listing.Values];
        foreach (var store in listing.Stores)
        {
            (destinations[store.Value] ??= []).Add(store.Slot);
        }

        void Store(int value, int vector)
        {
            for (var i = 0; i < destinations[value]?.Count; i++)
            {
                Append(null, [value], destinations[value]![i], vector);
            }
        }

        var interleaving = new Interleaving(listing, values.Length);
        for (var left = listing.Operations.Length * values.Length; left > 0; left--)
        {
            var (value, vector) = interleaving.Next();
            Append(listing.OperationOf(value), listing.OperandsOf(value), value, vector);
            Store(value, vector);
        }

        for (var copied = 0; copied < listing.FirstOperation; copied++)
        {
            for (var vector = 0; vector < values.Length; vector++)
            {
                Store(copied, vector);
            }
        }
    }

    private void Append(Operation? operation, ReadOnlySpan<int> operands, int result, int vector)
    {
        var read = new VectorValue[operands.Length];
        for (var i = 0; i < read.Length; i++)
        {
            read[i] = values[vector][operands[i]];
            read[i].AddUse(instructions.Count);
        }

        instructions.Add(new Instruction(operation, read, values[vector][result]));
    }

    private VectorCode EmitMethods(string name)
    {
        var methods = new DynamicMethod[(instructions.Count + InstructionsPerMethod - 1) / InstructionsPerMethod];
        for (var part = 0; part < methods.Length; part++)
        {
            Type[] areas = [typeof(VectorCode), typeof(byte*), typeof(byte*), typeof(byte*)];

            // Only a method made in this way is compiled with its delegate. Others wait for their first call, one by
            // one.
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

        return new VectorCode(methods, listing.Constants, vectors, locals.ScratchSize);
    }

    private void Emit(ILGenerator il, Instruction instruction, int position)
    {
        locals.MakeRoom(instruction);
        if (instruction.Operation is not { } operation)
        {
            EmitStore(il, instruction.Operands[0], instruction.Result, position);
            return;
        }

        if (operation.Routine is { } routine)
        {
            EmitRarely(il, routine, instruction.Operands, position);
        }
        else
        {
            for (var turn = 0; turn < instruction.Operands.Length; turn++)
            {
                locals.Push(instruction.Operands[vectors.OperandAt(operation.Op, turn)], position);
            }

            vectors.Emit(il, operation.Op, operation.Signs);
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
        var test = held[0];
        var argument = held[1];
        var result = held[2];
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
        for (var turn = 0; turn < held.Length; turn++)
        {
            il.Emit(OpCodes.Ldloc, held[vectors.OperandAt(Op.Select, turn)]);
        }

        vectors.Emit(il, Op.Select, default);
        il.Emit(OpCodes.Stloc, result);

        il.MarkLabel(usual);
        il.Emit(OpCodes.Ldloc, result);
    }
}
