namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Counts what the host has asked of a device. Unlike times, these say something without a real card.
/// </summary>
internal sealed class DeviceUsage
{
    private long passLaunches;
    private long passThreads;
    private long otherLaunches;
    private long waits;

    public long PassLaunches => Interlocked.Read(ref passLaunches);

    /// <summary>The threads in all launches of passes.</summary>
    public long PassThreads => Interlocked.Read(ref passThreads);

    /// <summary>The launches that move columns or choose rows.</summary>
    public long OtherLaunches => Interlocked.Read(ref otherLaunches);

    /// <summary>How often a thread waited for its stream to run dry.</summary>
    public long Waits => Interlocked.Read(ref waits);

    public void CountPass(int threads)
    {
        Interlocked.Increment(ref passLaunches);
        Interlocked.Add(ref passThreads, threads);
    }

    public void CountOtherLaunch() => Interlocked.Increment(ref otherLaunches);

    public void CountWait() => Interlocked.Increment(ref waits);
}
