using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Analyses;

/// <summary>An analysis whose points take very different times, and that can give up the quick ones first.</summary>
internal interface IGradualAnalysis : IAnalysis
{
    abstract void IAnalysis.Run(PointBatch batch, IPassRunner runner, IHandover handover);
}

/// <summary>
/// Takes the finished points of a batch, which then count as progress and survive an interruption. On a card it may
/// also take the last unfinished ones, which would leave the card nearly idle, and bring them back with the next batch.
/// </summary>
internal interface IHandover
{
    /// <summary>Whether finished points have waited long enough to be worth giving. Never in a quick batch.</summary>
    bool IsDue { get; }

    /// <summary>What an earlier batch has done for the last points of this one, if it carried any.</summary>
    Sheet? Carried => null;

    /// <param name="points">Their positions in the batch, rising, or null for all of them.</param>
    /// <param name="results">As for a batch of those points alone. They must not change while the batch lasts.</param>
    void Give(int[]? points, ResultRows[] results);

    /// <summary>Whether so many unfinished points no longer fill the back end.</summary>
    bool AreFew(int unfinished) => false;

    /// <summary>Whether so many should be left to the next batch.</summary>
    bool ShouldCarry(int unfinished) => false;

    /// <summary>Only once <see cref="ShouldCarry"/> has agreed, and once in a batch.</summary>
    /// <param name="points">Their positions in the batch, rising.</param>
    /// <param name="progress">A sheet of their own, which becomes the next batch's <see cref="Carried"/>.</param>
    void Carry(int[] points, Sheet progress) => throw new NotSupportedException();
}
