using System.Collections.Concurrent;

namespace SweepEngine.Runs;

/// <summary>Passes whole parts from the workers to the threads that write them, and times how long workers wait there.</summary>
internal sealed class Outbox(PartQueue queue, CancellationToken cancellation) : IDisposable
{
    private readonly BlockingCollection<OpenPart> whole = new(boundedCapacity: 1);
    private readonly WorkClock clock = new();
    private readonly Lock gate = new();
    private double stalled;
    private double lastWait;

    /// <summary>For the writers. It ends after <see cref="Complete"/>.</summary>
    public IEnumerable<OpenPart> Parts => whole.GetConsumingEnumerable();

    public void Deliver(OpenPart part)
    {
        try
        {
            Timed(() => whole.Add(part, cancellation));
        }
        catch (OperationCanceledException)
        {
            // The worker may hold more finished rows. The part stays open, and is written when the workers have ended.
        }
    }

    public void AwaitWritten(OpenPart part, CancellationToken workersOwn) => Timed(() => queue.AwaitClosed(part, workersOwn));

    public void Complete() => whole.CompleteAdding();

    /// <summary>The seconds that writing has held up each of so many workers, and has gone on since.</summary>
    public double Delay(int workers) => lastWait == 0 ? 0 : stalled / workers + clock.Elapsed - lastWait;

    public void Dispose() => whole.Dispose();

    private void Timed(Action wait)
    {
        var before = clock.Elapsed;
        wait();
        lock (gate)
        {
            (stalled, lastWait) = (stalled + clock.Elapsed - before, clock.Elapsed);
        }
    }
}
