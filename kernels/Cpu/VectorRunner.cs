using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Hands each pass to the SIMD loop.</summary>
internal sealed class VectorRunner(CpuBackend backend, CancellationToken cancellation) : HostRunner
{
    private readonly VectorLoop loop = new(new Frame(backend.HasSpareCore), cancellation);

    public override void Run(Pass pass, double[][] inputs, double[][] outputs, ReadOnlySpan<int> rows)
    {
        if (inputs.Length != pass.Inputs.Length || outputs.Length != pass.Outputs.Length)
        {
            throw new ArgumentException(
                $"The pass {pass.Name} takes {pass.Inputs.Length} inputs and gives {pass.Outputs.Length} outputs.");
        }

        loop.Run(backend.ProgramOf(pass), inputs, outputs, rows);
    }

    /// <summary>For a few rows, as a device's stragglers are. Only a loop is worth compiling for so few.</summary>
    public override void Prepare(Pass pass) => backend.ProgramOf(pass).Step.CompileNarrow();

    public override void Dispose()
    {
        backend.Release();
        base.Dispose();
    }
}
