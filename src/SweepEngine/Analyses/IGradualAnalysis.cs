using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Analyses;

/// <summary>An analysis whose points take very different times, and that can give up the quick ones before the rest.</summary>
internal interface IGradualAnalysis : IAnalysis
{
    /// <summary>Gives each point once, with the rows that it would have had from the other <c>Run</c>.</summary>
    void Run(PointBatch batch, IPassRunner runner, IHandover handover);
}

/// <summary>Takes the finished points of a batch, which then count as progress and survive an interruption.</summary>
internal interface IHandover
{
    /// <summary>Whether finished points have waited long enough to be worth giving. Never true in a quick batch.</summary>
    bool IsDue { get; }

    /// <param name="points">Their positions in the batch, rising.</param>
    /// <param name="results">As for a batch of those points alone. They are copied.</param>
    void Give(int[] points, ResultRows[] results);
}
