using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Compiles assignments to the slots of a frame. A slot holds several vectors side by side, and the operations of
/// those in flight are interleaved, so that one's latency is hidden behind the others.
/// </summary>
internal sealed class VectorEmitter
{
    /// <summary>The JIT slows down with longer methods.</summary>
    private const int InstructionsPerMethod = 1400;

    private readonly VectorInstructions vectors;
    private readonly Listing listing;
    private readonly List<Instruction> instructions = [];

    /// <summary>For each vector in flight, the listing's values.</summary>
    private readonly VectorValue[][] values;

    private VectorEmitter(VectorInstructions vectors, Listing listing, int slotVectors, int inFlight)
    {
        this.vectors = vectors;
        this.listing = listing;
        values = new VectorValue[inFlight][];
        for (var vector = 0; vector < inFlight; vector++)
        {
            values[vector] = new VectorValue[listing.Values];
            for (var value = 0; value < listing.Values; value++)
            {
                // The vectors in flight share their constants.
                values[vector][value] = value switch
                {
                    _ when value < listing.Slots => VectorValue.InFrame(listing.PlaceOf(value) * slotVectors + vector),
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

        foreach (var (value, vector) in Interleaving.Of(listing, values.Length))
        {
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
        Type[] areas = [typeof(VectorCode), typeof(byte*), typeof(byte*), typeof(byte*)];
        var locals = new LocalAllocator(vectors);
        var methods = new List<DynamicMethod>();
        while (locals.Position < instructions.Count)
        {
            var left = instructions.Count - locals.Position;
            var parts = (left + InstructionsPerMethod - 1) / InstructionsPerMethod;
            var moves = locals.NextMethod(instructions, locals.Position + left / parts);

            // Only a method made in this way is compiled with its delegate. Others wait for their first call, one by
            // one.
            var method = new DynamicMethod(name, null, areas, restrictedSkipVisibility: true) { InitLocals = false };
            new MethodWriter(vectors, method.GetILGenerator(), moves).Write();
            methods.Add(method);
        }

        return new VectorCode([.. methods], listing.Constants, vectors, locals.ScratchSize);
    }
}
