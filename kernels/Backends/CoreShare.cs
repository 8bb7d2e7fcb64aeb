namespace SweepEngine.Kernels.Backends;

/// <summary>
/// Gives a card first call on the processor. A thread that compiles for a card, finishes its stragglers or stores its
/// results claims a core, and one of the processor's own workers pauses for as long.
/// </summary>
/// <param name="cores">The number of those workers.</param>
internal sealed class CoreShare(int cores)
{
    /// <summary>How often a paused worker looks whether its run was cancelled.</summary>
    private const int PollMilliseconds = 50;

    private readonly object gate = new();
    private int claimed;

    /// <summary>For a back end whose workers never pause.</summary>
    public static CoreShare Unlimited { get; } = new(int.MaxValue);

    /// <summary>Never waits. The claim lasts until it is disposed of.</summary>
    public Held Claim()
    {
        Interlocked.Increment(ref claimed);
        return new Held(this);
    }

    /// <summary>
    /// Waits while this worker's core is claimed. Worker 0 never waits, so the processor always gets on.
    /// </summary>
    public void GiveWay(int worker, CancellationToken cancellation)
    {
        if (!IsClaimed(worker))
        {
            return;
        }

        lock (gate)
        {
            while (IsClaimed(worker))
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(gate, PollMilliseconds);
            }
        }
    }

    private bool IsClaimed(int worker)
    {
        var claims = Volatile.Read(ref claimed);
        return claims > 0 && worker > 0 && worker >= cores - claims;
    }

    private void Release()
    {
        lock (gate)
        {
            Interlocked.Decrement(ref claimed);
            Monitor.PulseAll(gate);
        }
    }

    internal readonly struct Held(CoreShare share) : IDisposable
    {
        public void Dispose() => share.Release();
    }
}
