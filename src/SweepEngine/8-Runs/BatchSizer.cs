using System.Diagnostics;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Runs;

/// <summary>
/// Chooses how many points a worker takes. A batch waits for its slowest point, which favours large ones; even loads,
/// a moving progress bar and frequent saving favour small ones.
/// </summary>
internal sealed class BatchSizer
{
    /// <summary>All workers' batches together hold at most this many values, which are 256 MiB.</summary>
    private const long MostValues = 1 << 25;

    /// <summary>Enough to fill the widest vector loop, which has 48 lanes.</summary>
    private const int FewestPoints = 64;

    private const double LongestSeconds = 15;

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly int workers;
    private int size;

    public BatchSizer(IBackend backend, long valuesPerPoint)
    {
        workers = backend.Workers;
        Most = (int)Math.Clamp(MostValues / workers / valuesPerPoint, 1, backend.BatchSize);

        // A graphics card asks for far larger batches than a processor, and idles on small ones.
        Fewest = Math.Min(Most, backend.BatchSize >= 1 << 16 ? backend.BatchSize / 16 : FewestPoints);
        size = Math.Min(Most, 2 * Fewest);
    }

    public int Fewest { get; }

    public int Most { get; }

    /// <summary>Shrinks towards the end, so that the workers finish together.</summary>
    public int Next(long remaining) => (int)Math.Min(size, Math.Max(Fewest, (remaining + workers - 1) / workers));

    public void Record(int points, TimeSpan time)
    {
        var seconds = Math.Clamp(Stopwatch.GetElapsedTime(started).TotalSeconds / 4, 1, LongestSeconds);
        size = (int)Math.Clamp(Math.Min(points * seconds / Math.Max(time.TotalSeconds, 1e-6), 8.0 * size), Fewest, Most);
    }

    public void StartAgain() => size = Fewest;
}
