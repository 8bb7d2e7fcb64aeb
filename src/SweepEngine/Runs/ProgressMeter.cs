using System.Diagnostics;

namespace SweepEngine.Runs;

/// <summary>Turns the run loop's counts into reports with the time remaining.</summary>
/// <param name="listener">Who is told.</param>
/// <param name="total">The points of the run, or of its shard.</param>
/// <param name="stored">Those that were on disk at the start.</param>
internal sealed class ProgressMeter(IProgress<RunProgress>? listener, long total, long stored)
{
    private readonly Stopwatch clock = Stopwatch.StartNew();

    /// <summary>Two earlier reports. The older is from at most half as long into the run as the newer.</summary>
    private (double Seconds, long Computed) older, newer;

    public void Report(long done, long computed)
    {
        var now = clock.Elapsed.TotalSeconds;
        if (now > 2 * newer.Seconds && computed > newer.Computed)
        {
            older = newer;
            newer = (now, computed);
        }

        // Costly points often come last, and the mean over the cheap ones before them says nothing of their pace.
        var pace = Math.Max(now / computed, (now - older.Seconds) / (computed - older.Computed));
        var seconds = pace * (total - stored - done);
        var remaining = seconds < TimeSpan.MaxValue.TotalSeconds / 2 ? TimeSpan.FromSeconds(seconds) : (TimeSpan?)null;
        listener?.Report(new RunProgress(RunStage.Computing, stored + done, total, remaining));
    }
}
