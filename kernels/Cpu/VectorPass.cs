using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// A pass compiled for a frame of lanes. The frame's slots are two flags, the inputs, the outputs and then the
/// program's own. Starting touches only the lanes flagged fresh, and stepping leaves those flagged done as they are.
/// </summary>
internal sealed unsafe class VectorPass
{
    public const int FreshSlot = 0;
    public const int DoneSlot = 1;
    public const int FirstInputSlot = 2;

    private readonly VectorCode start;
    private readonly VectorCode step;
    private readonly VectorCode finish;
    private readonly int vectorBytes;
    private readonly int inFlight;

    public VectorPass(Pass pass, VectorInstructions vectors)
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

        var stepCost = LoopCost.Of(steps);
        vectorBytes = vectors.Bytes;
        inFlight = pass.Repeats == 0 ? Math.Min(4, LoopCost.Of(program.Finish).VectorsInFlight) : stepCost.VectorsInFlight;
        Lanes = inFlight * vectors.Lanes;
        FrameBytes = slots.Length * inFlight * vectors.Bytes;

        // The ends of a pass run once a point, so they handle one vector at a time and compile sooner.
        VectorCode Compile(string part, Sym[] assigned, Sym[] values, int together) =>
            VectorEmitter.Compile($"{pass.Name}_{part}", vectors, slots, Graph.Pair(assigned, values), inFlight, together);
        var ends = Task.Run(() => (Compile("start", started, starts, 1), Compile("finish", outputs, program.Finish, 1)));
        StepsAtOnce = stepCost.StepsAtOnce(pass.Repeats ?? 1);
        step = Compile("step", stepped, Unroll(steps, stepped, StepsAtOnce), inFlight);
        (start, finish) = ends.GetAwaiter().GetResult();
        ScratchBytes = Math.Max(step.ScratchBytes, Math.Max(start.ScratchBytes, finish.ScratchBytes));

        var refillCycles = 40 + 1.5 * (LoopCost.Of(starts).Throughput + LoopCost.Of(program.Finish).Throughput) + slots.Length;
        IdleStepsPerRefill = (int)(Lanes * refillCycles / stepCost.Throughput);
    }

    public int Lanes { get; }

    /// <summary>How many of the pass's steps one <see cref="Step"/> takes. It divides a fixed number of repeats.</summary>
    public int StepsAtOnce { get; }

    public int FrameBytes { get; }

    public int ScratchBytes { get; }

    /// <summary>How many steps of finished lanes waste as much time as refilling those lanes takes.</summary>
    public int IdleStepsPerRefill { get; }

    public void Start(byte* frame, byte* scratch) => RunOnEachVector(start, frame, scratch);

    public void Step(byte* frame, byte* scratch) => step.Run(frame, scratch);

    public void Finish(byte* frame, byte* scratch) => RunOnEachVector(finish, frame, scratch);

    private static Sym[] Unroll(Sym[] step, Sym[] state, int times)
    {
        var unrolled = step;
        for (var i = 1; i < times; i++)
        {
            unrolled = Graph.Substitute(step, state, unrolled);
        }

        return unrolled;
    }

    /// <summary>The new values, except in the lanes that are to keep the old ones.</summary>
    private static Sym[] Keep(Cond keep, Sym[] old, Sym[] updated) => Interner.Share([.. old.Zip(updated, (before, after) =>
        after.Op == Op.Select && after.Operands[2] == before
            ? Select(new Cond(after.Operands[0]) & !keep, after.Operands[1], before)
            : Select(keep, before, after))]);

    private void RunOnEachVector(VectorCode code, byte* frame, byte* scratch)
    {
        for (var vector = 0; vector < inFlight; vector++)
        {
            code.Run(frame + vector * vectorBytes, scratch);
        }
    }
}
