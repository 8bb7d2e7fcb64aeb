namespace SweepEngine;

/// <summary>What a run is doing.</summary>
public enum RunStage
{
    /// <summary>Computing points.</summary>
    Computing,

    /// <summary>Making contours and effects from the points.</summary>
    Deriving,

    /// <summary>Making pictures and the report, which only the <c>sweep</c> command does.</summary>
    Drawing,
}

/// <summary>How far a run has come.</summary>
public sealed class RunProgress
{
    internal RunProgress(RunStage stage, long done, long total, TimeSpan? remaining)
    {
        Stage = stage;
        Done = done;
        Total = total;
        Remaining = remaining;
    }

    /// <summary>What the run is doing.</summary>
    public RunStage Stage { get; }

    /// <summary>The points that are done, including those from an earlier run.</summary>
    public long Done { get; }

    /// <summary>The points of the study, or of the shard.</summary>
    public long Total { get; }

    /// <summary>How long the remaining points will take at the pace so far. Null at other stages.</summary>
    public TimeSpan? Remaining { get; }
}
