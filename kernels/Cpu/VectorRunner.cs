using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Hands each pass to the SIMD loop of its precision.</summary>
internal sealed class VectorRunner(Func<Pass, VectorProgram> programOf, CancellationToken cancellation) : HostRunner
{
    private readonly VectorLoop<double> doubles = new(programOf, cancellation);
    private VectorLoop<float>? singles;

    public override void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (pass.Precision.IsSingle)
        {
            (singles ??= new(programOf, cancellation)).Run(pass, inputs, outputs, rows);
        }
        else
        {
            doubles.Run(pass, inputs, outputs, rows);
        }
    }

    // A failure here is met again, and reported, by whoever needs the pass.
    public override void Foresee(IEnumerable<Pass> passes, int rows) => _ = Task.Run(() =>
    {
        foreach (var pass in passes.TakeWhile(_ => Environment.ProcessorCount > 1 && !cancellation.IsCancellationRequested))
        {
            programOf(pass).For(rows);
        }
    });
}
