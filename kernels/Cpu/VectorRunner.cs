using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Hands each pass to the SIMD loop.</summary>
internal sealed class VectorRunner(CpuBackend backend, CancellationToken cancellation) : HostRunner
{
    private readonly VectorLoop loop = new(new Frame(backend.HasSpareCore), cancellation);

    public override void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (inputs.Length != pass.Inputs.Length || outputs.Length != pass.Outputs.Length)
        {
            throw new ArgumentException(
                $"The pass {pass.Name} takes {pass.Inputs.Length} inputs and gives {pass.Outputs.Length} outputs.");
        }

        if (rows.Count == 0)
        {
            return;
        }

        var columns = new double[inputs.Length][];
        for (var i = 0; i < columns.Length; i++)
        {
            columns[i] = inputs[i].Column ?? [.. Enumerable.Repeat(inputs[i].Value, rows[rows.Count - 1] + 1)];
        }

        loop.Run(backend.ProgramOf(pass), columns, outputs, rows);
    }

    public override void Dispose() => backend.Release();
}
