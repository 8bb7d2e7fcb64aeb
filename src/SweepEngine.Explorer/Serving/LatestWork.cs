namespace SweepEngine.Explorer.Serving;

/// <summary>Does one piece of work at a time. A new piece cancels the one before it, which is out of date.</summary>
internal sealed class LatestWork(TimeSpan longest)
{
    private readonly Lock gate = new();
    private (Task Ended, CancellationTokenSource? Stop) latest = (Task.CompletedTask, null);

    /// <exception cref="OperationCanceledException">The work was cancelled, or overtaken.</exception>
    /// <exception cref="InputException">It took too long.</exception>
    public async Task<T> Run<T>(Func<CancellationToken, T> work, CancellationToken cancellation)
    {
        using var limit = new CancellationTokenSource(longest);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, limit.Token);
        Task<T> task;
        lock (gate)
        {
            latest.Stop?.Cancel();

            // The new piece waits for the old one even if it is itself cancelled meanwhile. Otherwise a third piece
            // could start while the first was still running.
            task = latest.Ended.ContinueWith(
                _ =>
                {
                    stop.Token.ThrowIfCancellationRequested();
                    return work(stop.Token);
                },
                CancellationToken.None,
                TaskContinuationOptions.LongRunning,
                TaskScheduler.Default);
            latest = (task, stop);
        }

        try
        {
            return await task;
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested)
        {
            throw new InputException(
                $"This was stopped after {longest.TotalMinutes} min. Save the study file, and give it to `sweep run`.");
        }
        finally
        {
            lock (gate)
            {
                latest = latest.Stop == stop ? (task, null) : latest;
            }
        }
    }

    /// <summary>Ends when the work that is under way has.</summary>
    public Task Idle() => Task.WhenAny(latest.Ended);
}
