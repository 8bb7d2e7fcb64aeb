using System.Runtime.ExceptionServices;

namespace SweepEngine.Kernels.Backends;

/// <summary>
/// Threads that fail together: the first fault cancels the others, and <see cref="Rethrow"/> reports it.
/// </summary>
internal sealed class ThreadGroup : IDisposable
{
    /// <summary>Kernels are compiled on these threads, by recursion over expressions that may be deep.</summary>
    private const int StackBytes = 64 << 20;

    private readonly CancellationToken cancellation;
    private readonly CancellationTokenSource stop;
    private ExceptionDispatchInfo? fault;

    public ThreadGroup(CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Token = stop.Token;
    }

    public CancellationToken Token { get; }

    public static void Join(Thread[] threads) => Array.ForEach(threads, thread => thread.Join());

    public Thread[] Start(string name, int count, Action<int> work)
    {
        var threads = new Thread[count];
        for (var index = 0; index < count; index++)
        {
            var own = index;
            threads[index] =
                new Thread(() => Attempt(() => work(own)), StackBytes) { Name = name, IsBackground = true };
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
        catch (OperationCanceledException) when (Token.IsCancellationRequested)
        {
            // Rethrow names the cause.
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(error), null);
            Stop();
        }
    }

    /// <summary>Cancels the threads, which is no fault.</summary>
    public void Stop()
    {
        if (!Token.IsCancellationRequested)
        {
            stop.Cancel();
        }
    }

    public void Rethrow()
    {
        fault?.Throw();
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>A thread that outlives the group finds it stopped.</summary>
    public void Dispose()
    {
        Stop();
        stop.Dispose();
    }
}
