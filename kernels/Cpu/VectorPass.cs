using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>A <see cref="VectorProgram"/> compiled for a frame of some vectors.</summary>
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

    public VectorPass(VectorProgram program, int inFlight)
    {
        var (pass, vectors, slots) = (program.Pass, program.Vectors, program.Slots);
        (this.inFlight, vectorBytes) = (inFlight, vectors.Bytes);
        Lanes = inFlight * vectors.Lanes;
        FrameBytes = slots.Length * inFlight * vectors.Bytes;

        VectorCode Compile(string part, Sym[] assigned, Sym[] values, int together) =>
            VectorEmitter.Compile($"{pass.Name}_{part}", vectors, slots, Graph.Pair(assigned, values), inFlight, together);

        // The ends of a pass run once a point, so they handle one vector at a time and compile sooner.
        VectorCode CompileEnd(string part, VectorProgram.Stage stage) => Compile(part, stage.Assigned, stage.Values, 1);
        var ends = Task.Run(() => (CompileEnd("start", program.Start), CompileEnd("finish", program.Finish)));
        var (state, stepCost) = (program.Step.Assigned, program.Step.Cost);
        StepsAtOnce = stepCost.StepsAtOnce(pass.Repeats ?? 1);
        step = Compile("step", state, Unroll(program.Step.Values, state, StepsAtOnce), inFlight);
        (start, finish) = ends.GetAwaiter().GetResult();
        ScratchBytes = Math.Max(step.ScratchBytes, Math.Max(start.ScratchBytes, finish.ScratchBytes));

        var refillCycles = 40 + 1.5 * (program.Start.Cost.Throughput + program.Finish.Cost.Throughput) + slots.Length;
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

    private void RunOnEachVector(VectorCode code, byte* frame, byte* scratch)
    {
        for (var vector = 0; vector < inFlight; vector++)
        {
            code.Run(frame + vector * vectorBytes, scratch);
        }
    }
}
