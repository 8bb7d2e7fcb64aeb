using System.Runtime.ExceptionServices;

namespace SweepEngine.Runs;

/// <summary>Threads that fail together: the first fault cancels the others, and <see cref="Rethrow"/> reports it.</summary>
internal sealed class Crew(CancellationToken cancellation) : IDisposable
{
    /// <summary>Kernels are compiled on these threads, by recursion over expressions that may be deep.</summary>
    private const int StackBytes = 64 << 20;

    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private ExceptionDispatchInfo? fault;

    public CancellationToken Token => stop.Token;

    public Thread[] Start(string name, int count, Action<int> work)
    {
        var threads = new Thread[count];
        for (var index = 0; index < count; index++)
        {
            var own = index;
            threads[index] = new Thread(() => Attempt(() => work(own)), StackBytes) { Name = name, IsBackground = true };
            threads[index].Start();
        }

        return threads;
    }

    public void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Rethrow names the cause.
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(error), null);
            stop.Cancel();
        }
    }

    public void Rethrow()
    {
        fault?.Throw();
        cancellation.ThrowIfCancellationRequested();
    }

    public void Dispose() => stop.Dispose();
}
