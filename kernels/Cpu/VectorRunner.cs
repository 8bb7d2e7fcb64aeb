using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Hands each pass to the SIMD loop of its precision.</summary>
internal sealed class VectorRunner(Func<Pass, VectorPass> compile, CancellationToken cancellation) : IPassRunner
{
    private readonly VectorLoop<double> doubles = new(compile, cancellation);
    private VectorLoop<float>? singles;

    public void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (pass.Precision.IsSingle)
        {
            (singles ??= new(compile, cancellation)).Run(pass, inputs, outputs, rows);
        }
        else
        {
            doubles.Run(pass, inputs, outputs, rows);
        }
    }

    // A failure here is met again, and reported, by whoever needs the pass.
    public void Foresee(IEnumerable<Pass> passes) => _ = Task.Run(() =>
    {
        foreach (var pass in passes.TakeWhile(_ => Environment.ProcessorCount > 1 && !cancellation.IsCancellationRequested))
        {
            compile(pass);
        }
    });

    public void Dispose()
    {
    }
}
