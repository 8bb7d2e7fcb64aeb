using SweepEngine.Kernels.Backends;

namespace SweepEngine.Runs;

/// <summary>
/// The threads that encode and write parts, so that no worker waits for the disk while it has room to go on. They do
/// all that they were given even if the run is cancelled. They also time how long workers wait for them.
/// </summary>
/// <param name="queue">Told of each part that is written.</param>
/// <param name="sink">Takes the parts.</param>
/// <param name="run">The run's threads, which all stop if a part cannot be written.</param>
internal sealed class PartWriters(PartQueue queue, IPartSink sink, ThreadGroup run)
{
    private readonly object gate = new();
    private readonly Queue<Action> jobs = [];
    private readonly List<Thread> threads = [];
    private readonly WorkClock clock = new();
    private bool isComplete;
    private bool hasWaitingPart;
    private double stalled;
    private double lastWait;

    /// <summary>Starts threads until there are so many.</summary>
    public void Grow(int count)
    {
        lock (gate)
        {
            if (!isComplete && count > threads.Count)
            {
                threads.AddRange(run.Start("write", count - threads.Count, _ => Work()));
            }
        }
    }

    /// <summary>
    /// Queues a job without waiting. Once the run is over, as it may be for a slow device, jobs are dropped.
    /// </summary>
    public void Post(Action job)
    {
        lock (gate)
        {
            if (!isComplete)
            {
                jobs.Enqueue(job);
                lastWait = clock.Elapsed;
                Monitor.PulseAll(gate);
            }
        }
    }

    /// <summary>
    /// Queues a whole part, once no other is waiting for a thread: that bounds the memory. If the run is cancelled
    /// meanwhile the part stays open, and is written when the workers have ended.
    /// </summary>
    public void Deliver(OpenPart part) => Timed(() =>
    {
        lock (gate)
        {
            while (hasWaitingPart && !run.Token.IsCancellationRequested)
            {
                Monitor.Wait(gate);
            }

            if (!hasWaitingPart)
            {
                hasWaitingPart = true;
                Post(() => WriteDelivered(part));
            }
        }
    });

    /// <summary>Writes a whole part on the calling thread.</summary>
    public void Write(OpenPart part)
    {
        part.Sort();
        sink.Accept(part);
        queue.Close(part);
    }

    /// <summary>Counts a worker's wait as time spent writing.</summary>
    public void Timed(Action wait)
    {
        var before = clock.Elapsed;
        wait();
        lock (gate)
        {
            lastWait = clock.Elapsed;
            stalled += lastWait - before;
        }
    }

    /// <summary>Lets waiting workers see that the run is cancelled.</summary>
    public void Wake()
    {
        lock (gate)
        {
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Returns when all jobs are done and the threads have ended.</summary>
    public void Complete()
    {
        lock (gate)
        {
            isComplete = true;
            Monitor.PulseAll(gate);
        }

        threads.ForEach(thread => thread.Join());
    }

    /// <summary>The seconds that writing has held up each of so many workers, and has gone on since.</summary>
    public double Delay(int workers) => lastWait == 0 ? 0 : stalled / workers + clock.Elapsed - lastWait;

    private void WriteDelivered(OpenPart part)
    {
        lock (gate)
        {
            hasWaitingPart = false;
            Monitor.PulseAll(gate);
        }

        Write(part);
    }

    private void Work()
    {
        while (Next() is { } job)
        {
            job();
        }
    }

    private Action? Next()
    {
        lock (gate)
        {
            while (jobs.Count == 0 && !isComplete)
            {
                Monitor.Wait(gate);
            }

            return jobs.TryDequeue(out var job) ? job : null;
        }
    }
}
