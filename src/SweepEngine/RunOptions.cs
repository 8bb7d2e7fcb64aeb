namespace SweepEngine;

/// <summary>How to run a study. None of it changes the results, beyond the last digits on another back end.</summary>
public sealed class RunOptions
{
    /// <summary><c>auto</c>, <c>cpu</c>, <c>cuda</c>, <c>opencl</c> or <c>ilgpu-cpu</c>.</summary>
    public string Backend { get; init; } = "auto";

    /// <summary>The number of processor threads. Null uses every core that the process is allotted.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Computes only this share of the points. A later run without it fills any gaps and finishes the folder.
    /// </summary>
    public Shard? Shard { get; init; }

    /// <summary>Leaves out the contours.</summary>
    public bool PointsOnly { get; init; }

    /// <summary>
    /// Replaces the folder's results instead of resuming or refusing them. A shard replaces only another study's.
    /// </summary>
    public bool Force { get; init; }

    /// <summary>Told after each batch and at each later stage, on any of the run's threads.</summary>
    public IProgress<RunProgress>? Progress { get; init; }

    /// <summary>
    /// Told of anything that the user should know and that does not stop the run, such as a renamed column.
    /// </summary>
    public Action<string>? Warn { get; init; }

    internal void Report(string warning) => Warn?.Invoke(warning);
}
