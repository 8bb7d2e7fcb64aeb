using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// A pass as assignments to the slots of a frame, which are two flags, the inputs, the outputs and then the program's
/// own. Starting touches only the lanes flagged fresh, and stepping leaves those flagged done as they are.
/// </summary>
internal sealed class VectorProgram
{
    public const int FreshSlot = 0;
    public const int DoneSlot = 1;
    public const int FirstInputSlot = 2;

    /// <summary>A loop-free pass with no more slots than this has room in the cache for the longest blocks of rows.</summary>
    private const int FewSlots = 64;

    public VectorProgram(Pass pass, VectorInstructions vectors, Tiers tiers)
    {
        var program = new PassProgram(pass, vectors.Target);
        Sym fresh = Sym.Variable("fresh"), done = Sym.Variable("done");
        var outputs = Array.ConvertAll(pass.Outputs, _ => Sym.Variable("output"));
        Sym[] slots = [fresh, done, .. pass.Inputs, .. outputs, .. program.Slots];
        Sym[] starts = program.Start, steps = program.Step, state = program.Slots[..steps.Length];
        Sym[] started = program.Slots, stepped = state;
        if (pass.Repeats is null)
        {
            Sym DoneAt(Sym[] variables, Sym[] values) => Graph.Substitute([program.Done.ToNumber()], variables, values)[0];
            started = [.. started, done];
            stepped = [.. state, done];
            starts = Keep(Equal(fresh, 0), started, [.. starts, DoneAt(program.Slots, starts)]);
            steps = Keep(done > 0, stepped, [.. steps, DoneAt(state, steps)]);
        }

        var start = new VectorStage($"{pass.Name}_start", vectors, slots, started, starts);
        var step = new VectorStage($"{pass.Name}_step", vectors, slots, stepped, steps, mayUnroll: pass.Repeats > 1);
        var finish = new VectorStage($"{pass.Name}_finish", vectors, slots, outputs, program.Finish);

        // The interpreter wants two vectors even where compiled code has enough to do with one.
        var inFlight = step.Cost.VectorsInFlight;
        (Vectors, Slots, Repeats) = (vectors, slots.Length, pass.Repeats);
        SlotVectors = pass.Repeats != 0 ? Math.Max(inFlight, 2) : Slots <= FewSlots ? LoopCost.MostInFlight : 4;
        Step = new TieredCode(step, SlotVectors, Dividing(inFlight), step.Cost.StepsAtOnce(pass.Repeats ?? 1), tiers);
        Start = new TieredCode(start, SlotVectors, Dividing(start.Cost.VectorsInFlight), 1, tiers);
        Finish = new TieredCode(finish, SlotVectors, Dividing(finish.Cost.VectorsInFlight), 1, tiers);
        FrameBytes = Math.Max(Step.Slots, Math.Max(Start.Slots, Finish.Slots)) * SlotVectors * vectors.Bytes;

        IsRead = new bool[pass.Inputs.Length];
        for (var input = 0; input < IsRead.Length; input++)
        {
            IsRead[input] = start.Listing.ReadsSlot[FirstInputSlot + input] || finish.Listing.ReadsSlot[FirstInputSlot + input];
        }

        var refillCycles = 40 + 1.5 * (start.Cost.Throughput + finish.Cost.Throughput) + Slots;
        StepsPerRefill = refillCycles / step.Cost.Throughput;
    }

    public VectorInstructions Vectors { get; }

    public long? Repeats { get; }

    /// <summary>Those that last from one stage to the next.</summary>
    public int Slots { get; }

    /// <summary>How many vectors a slot holds.</summary>
    public int SlotVectors { get; }

    public int FrameBytes { get; }

    /// <summary>For each input, whether anything needs it.</summary>
    public bool[] IsRead { get; }

    public TieredCode Start { get; }

    public TieredCode Step { get; }

    public TieredCode Finish { get; }

    /// <summary>How many steps take as much time as refilling the lanes does.</summary>
    public double StepsPerRefill { get; }

    /// <summary>The new values, except in the lanes that are to keep the old ones.</summary>
    private static Sym[] Keep(Cond keep, Sym[] old, Sym[] updated)
    {
        var (change, tests) = (!keep, new Dictionary<Sym, Sym>());
        Cond Changes(Sym test) => new(tests.GetValueOrDefault(test) ?? (tests[test] = (new Cond(test) & change).Node));
        return LoopVariables.Each(old.Length, i => updated[i] is { Op: Op.Select } after && after.Operands[2] == old[i]
            ? Select(Changes(after.Operands[0]), after.Operands[1], old[i])
            : Select(keep, old[i], updated[i]));
    }

    /// <summary>The most vectors, up to those wanted, that go evenly into a slot.</summary>
    private int Dividing(int wanted) => SlotVectors % wanted == 0 ? wanted : Dividing(wanted - 1);
}
