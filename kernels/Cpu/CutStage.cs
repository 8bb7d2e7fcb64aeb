using SweepEngine.Kernels.Arrays;

namespace SweepEngine.Kernels.Cpu;

/// <summary>A stage with calls: blocks, each with its own tiers of code, and the routines between them.</summary>
/// <param name="calls">For each step, its routine, or null for a block.</param>
/// <param name="code">For each step, its block's code, or null for a routine.</param>
/// <param name="vectorBytes">The width of a vector.</param>
/// <param name="slotVectors">How many a slot holds.</param>
internal sealed unsafe class CutStage(List<RoutineCall?> calls, TieredCode?[] code, int vectorBytes, int slotVectors)
    : IStageCode
{
    public int Slots => code.Max(block => block?.Slots) ?? 0;

    public bool IsCompiled => Array.Exists(code, block => block is { IsCompiled: true });

    public int Run(Frame frame, int count, long mostSteps = 1)
    {
        for (var step = 0; step < code.Length; step++)
        {
            if (code[step] is { } block)
            {
                block.Run(frame, count);
            }
            else
            {
                VectorRoutines.Run(calls[step]!, frame.Start, vectorBytes, slotVectors, count);
            }
        }

        return 1;
    }
}
