using System.Diagnostics;

namespace SweepEngine.Runs;

/// <summary>Turns the run loop's counts into reports with the time remaining.</summary>
/// <param name="listener">Who is told.</param>
/// <param name="total">The points of the run, or of its shard.</param>
/// <param name="stored">Those that were on disk at the start.</param>
internal sealed class ProgressMeter(IProgress<RunProgress>? listener, long total, long stored)
{
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public void Report(long done, long computed)
    {
        var seconds = clock.Elapsed.TotalSeconds / computed * (total - stored - done);
        var remaining = seconds < TimeSpan.MaxValue.TotalSeconds / 2 ? TimeSpan.FromSeconds(seconds) : (TimeSpan?)null;
        listener?.Report(new RunProgress(RunStage.Computing, stored + done, total, remaining));
    }
}
