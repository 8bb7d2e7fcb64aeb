using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Backends;

/// <summary>
/// Shares numbered batches among a back end's workers, each of which keeps its runner until the pool is disposed. The
/// first exception cancels the other workers, and is rethrown once all have ended. The runners' columns are then in an
/// unknown state, so the pool refuses further work with the same exception.
/// </summary>
internal sealed class WorkerPool(IBackend backend, CancellationToken cancellation) : IDisposable
{
    private readonly ThreadGroup group = new(cancellation);
    private readonly IPassRunner?[] runners = new IPassRunner?[backend.Workers];

    /// <summary>
    /// Does batches 0 to <paramref name="batches"/> - 1 on the calling thread and the runtime's thread pool. This
    /// starts no threads, and so suits many short calls.
    /// </summary>
    public void Run(int batches, Action<int, IPassRunner> work)
    {
        var (workers, loop) = Deal(batches, work);
        Parallel.For(0, workers, worker => group.Attempt(() => loop(worker)));
        group.Rethrow();
    }

    /// <summary>Does the batches on threads of their own, which leaves the calling thread free to watch them.</summary>
    /// <param name="batches">How many there are.</param>
    /// <param name="work">Given a batch's number, and its worker's runner.</param>
    /// <param name="wait">How long the work runs before <paramref name="watch"/> is first called.</param>
    /// <param name="watch">Returns how long to wait before its next call. If it throws, the work is cancelled.</param>
    public void Run(int batches, Action<int, IPassRunner> work, TimeSpan wait, Func<TimeSpan> watch)
    {
        var (workers, loop) = Deal(batches, work);
        using var running = new CountdownEvent(workers);
        var threads = group.Start("worker", workers, worker =>
        {
            try
            {
                loop(worker);
            }
            finally
            {
                running.Signal();
            }
        });
        group.Attempt(() =>
        {
            while (!running.Wait(wait))
            {
                wait = watch();
            }
        });
        ThreadGroup.Join(threads);
        group.Rethrow();
    }

    public void Dispose()
    {
        Array.ForEach(runners, runner => runner?.Dispose());
        group.Dispose();
    }

    /// <summary>Each worker starts with the batch of its own number, and then takes the next that is free.</summary>
    private (int Workers, Action<int> Loop) Deal(int batches, Action<int, IPassRunner> work)
    {
        var workers = Math.Min(runners.Length, batches);
        var lastTaken = workers - 1;
        void Loop(int worker)
        {
            for (var batch = worker; batch < batches; batch = Interlocked.Increment(ref lastTaken))
            {
                group.Token.ThrowIfCancellationRequested();
                runners[worker] ??= backend.CreateRunner(worker, group.Token);
                work(batch, runners[worker]!);
            }
        }

        return (workers, Loop);
    }
}
