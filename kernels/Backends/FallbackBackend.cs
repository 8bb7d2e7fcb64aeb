using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Backends;

/// <summary>
/// What <c>auto</c> makes of a GPU: it is used until it fails, and the CPU goes on from the very row where it stopped.
/// </summary>
internal sealed class FallbackBackend(IBackend gpu, IBackend cpu, Action<string>? notify) : IBackend
{
    private volatile bool failed;

    public string Name => failed ? cpu.Name : gpu.Name;

    public string Description => failed ? $"{cpu.Description}, after {gpu.Description} failed" : gpu.Description;

    public int Workers => gpu.Workers;

    public int BatchSize => gpu.BatchSize;

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation) => new Runner(this, gpu, worker, cancellation);

    public void Dispose()
    {
        gpu.Dispose();
        cpu.Dispose();
    }

    private void GiveUp(DeviceException error)
    {
        if (!Interlocked.Exchange(ref failed, true))
        {
            notify?.Invoke($"{error.Message} Going on with the CPU.");
        }
    }

    /// <summary>The run keeps the GPU's few workers and large batches, so each pass is spread over the cores here.</summary>
    private void RunOnCpu(Pass pass, Feed[] inputs, double[][] outputs, Rows rows, int first, CancellationToken cancellation)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = cpu.Workers, CancellationToken = cancellation };
        var pieces = Enumerable.Range(first, rows.Count - first).Select(position => rows[position]).Chunk(cpu.BatchSize);
        Parallel.ForEach(pieces, options, piece =>
        {
            using var runner = cpu.CreateRunner(0, cancellation);
            runner.Run(pass, inputs, outputs, Rows.Of(piece, piece.Length));
        });
    }

    private sealed class Runner(FallbackBackend owner, IBackend gpu, int worker, CancellationToken cancellation) : HostRunner
    {
        private IPassRunner? onGpu;

        public override void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
        {
            var done = 0;
            try
            {
                if (!owner.failed)
                {
                    (onGpu ??= gpu.CreateRunner(worker, cancellation)).Run(pass, inputs, outputs, rows);
                    return;
                }
            }
            catch (DeviceException error)
            {
                owner.GiveUp(error);
                done = error.RowsDone;
            }

            owner.RunOnCpu(pass, [.. inputs], [.. outputs], rows, done, cancellation);
        }

        public override void Dispose() => onGpu?.Dispose();
    }
}
