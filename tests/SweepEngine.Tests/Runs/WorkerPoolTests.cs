using System.Collections.Concurrent;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class WorkerPoolTests : IDisposable
{
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(1);

    private readonly CpuBackend backend = new(3);

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(100)]
    public void EachBatchIsDoneOnceAndTheRunnersAreKept(int batches)
    {
        var done = new ConcurrentBag<(int Batch, IPassRunner Runner)>();
        using var pool = new WorkerPool(backend, CancellationToken.None);

        pool.Run(batches, (batch, runner) => done.Add((batch, runner)));
        pool.Run(batches, (batch, runner) => done.Add((batches + batch, runner)), Soon, () => Soon);

        Assert.Equal(Enumerable.Range(0, 2 * batches), done.Select(one => one.Batch).Order());
        Assert.Equal(Math.Min(batches, 3), done.DistinctBy(one => one.Runner).Count());
    }

    [Fact]
    public void AFaultCancelsTheOtherWorkersAndIsRethrownAsItIs()
    {
        var fault = new IOException();
        using var pool = new WorkerPool(backend, CancellationToken.None);
        void Work(int batch, IPassRunner runner)
        {
            Counting.Hold(batch > 0, runner);
            throw fault;
        }

        Assert.Same(fault, Assert.Throws<IOException>(() => pool.Run(3, Work, Soon, () => Soon)));
        Assert.Same(fault, Assert.Throws<IOException>(() => pool.Run(1, (_, _) => Assert.Fail("It went on."))));
    }

    [Fact]
    public void NoWorkerOutlivesAWatcherThatThrows()
    {
        var (begun, ended) = (0, 0);
        using var pool = new WorkerPool(backend, CancellationToken.None);
        void Work(int batch, IPassRunner runner)
        {
            Interlocked.Increment(ref begun);
            try
            {
                Counting.Hold(true, runner);
            }
            finally
            {
                Interlocked.Increment(ref ended);
            }
        }

        TimeSpan Watch()
        {
            ChildProcess.WaitUntil(() => Volatile.Read(ref begun) == 3, "all workers had begun");
            throw new IOException();
        }

        Assert.Throws<IOException>(() => pool.Run(10, Work, Soon, Watch));
        Assert.Equal((3, 3), (begun, ended));
    }

    public void Dispose() => backend.Dispose();
}
