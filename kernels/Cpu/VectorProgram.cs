using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// A pass as assignments to the slots of a frame, which are two flags, the inputs, the outputs and then the program's
/// own. Starting touches only the lanes flagged fresh, and stepping leaves those flagged done as they are.
/// </summary>
internal sealed class VectorProgram
{
    /// <summary>A step shorter than this compiles so quickly that a second form of it would save nothing.</summary>
    private const int LongStep = 1000;

    private readonly Lazy<VectorPass> interleaved;
    private readonly Lazy<VectorPass> single;

    public VectorProgram(Pass pass, VectorInstructions vectors)
    {
        (Pass, Vectors) = (pass, vectors);
        var program = new PassProgram(pass, vectors.Target);
        Sym fresh = Sym.Variable("fresh"), done = Sym.Variable("done");
        var outputs = Array.ConvertAll(pass.Outputs, _ => Sym.Variable("output"));
        Slots = [fresh, done, .. pass.Inputs, .. outputs, .. program.Slots];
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

        (Start, Step, Finish) = (new Stage(started, starts), new Stage(stepped, steps), new Stage(outputs, program.Finish));
        var inFlight = pass.Repeats == 0 ? Math.Min(4, Finish.Cost.VectorsInFlight) : Step.Cost.VectorsInFlight;
        interleaved = new(() => new VectorPass(this, inFlight));
        single = inFlight > 1 && Step.Cost.Operations >= LongStep ? new(() => new VectorPass(this, 1)) : interleaved;
    }

    public Pass Pass { get; }

    public VectorInstructions Vectors { get; }

    public Sym[] Slots { get; }

    public Stage Start { get; }

    public Stage Step { get; }

    public Stage Finish { get; }

    /// <summary>
    /// The code to run some rows with. Rows that fit in one vector, such as a small study or a few stragglers, do not
    /// wait for the longer code that keeps several in flight. Both give the same bits.
    /// </summary>
    public VectorPass For(int rows) => (rows <= Vectors.Lanes && !interleaved.IsValueCreated ? single : interleaved).Value;

    /// <summary>The new values, except in the lanes that are to keep the old ones.</summary>
    private static Sym[] Keep(Cond keep, Sym[] old, Sym[] updated) => Interner.Share([.. old.Zip(updated, (before, after) =>
        after.Op == Op.Select && after.Operands[2] == before
            ? Select(new Cond(after.Operands[0]) & !keep, after.Operands[1], before)
            : Select(keep, before, after))]);

    /// <summary>New values for some slots, all computed from the old ones.</summary>
    internal sealed record Stage(Sym[] Assigned, Sym[] Values)
    {
        public LoopCost Cost { get; } = LoopCost.Of(Values);
    }
}
