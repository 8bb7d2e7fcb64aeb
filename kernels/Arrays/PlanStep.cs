using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Arrays;

/// <summary>A piece of a stage. The same piece comes again wherever its procedure is called.</summary>
internal abstract class PlanStep;

/// <summary>Straight-line code: new values for some slots, all computed from the old ones.</summary>
/// <param name="slots">The variable of each slot that it reads or assigns.</param>
/// <param name="places">Where those lie in the frame.</param>
/// <param name="assigned">Some of the variables.</param>
/// <param name="values">Their new values, lowered.</param>
internal sealed class Block(Sym[] slots, int[] places, Sym[] assigned, Sym[] values) : PlanStep
{
    /// <summary>The same with its rare cases written out, for a machine that cannot call them.</summary>
    public Block WithRareCasesInline() => new(slots, places, assigned, Graph.Rewrite(values, Inlined));

    public Listing List(bool foldsSigns, int frameSlots) =>
        new(slots, assigned, values, foldsSigns) { Places = places, FrameSlots = frameSlots };

    private static Sym Inlined(Sym node, Sym[] operands) => node.Routine is { } routine
        ? SymMath.Select(
            new Cond(operands[0]),
            Graph.Substitute([routine.Result], [routine.Argument], [operands[1]])[0],
            operands[2])
        : node.With(operands);
}

internal sealed class RoutineCall(LoopRoutine routine, CallPlaces places) : PlanStep
{
    public LoopRoutine Routine => routine;

    public CallPlaces Places => places;
}
