namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Sizes the launches of one pass so that each lasts about <paramref name="target"/>. A launch is long either because
/// it holds much work or because one thread does, so there is an allowance for each, learnt from the launches so far.
/// </summary>
/// <param name="stepCost">The operations in one step.</param>
/// <param name="fixedCost">The operations in starting and finishing a point.</param>
/// <param name="target">How long a launch should last.</param>
internal sealed class LaunchPace(int stepCost, int fixedCost, TimeSpan target)
{
    /// <summary>With fewer steps than this, saving and loading the state would cost as much as stepping it.</summary>
    private const int WorthwhileSteps = 16;

    /// <summary>Enough to fill a card. A launch loses steps rather than fall below this.</summary>
    public const int FewestThreads = 1 << 15;

    // Until there is a measurement: what the slowest devices do in a second.
    private double work = 2e9 * target.TotalSeconds;
    private double depth = 1e7 * target.TotalSeconds;

    /// <summary>How many steps each of so many points may take next.</summary>
    public int Steps(int points)
    {
        double Affordable(double budget, int threads) => (budget / threads - fixedCost) / stepCost;
        var worthwhile = Math.Min(WorthwhileSteps, Affordable(2 * work, Math.Min(points, FewestThreads)));
        var affordable = Math.Min(depth / stepCost, Math.Max(worthwhile, Affordable(work, points)));
        return (int)Math.Clamp(affordable, 1, 1 << 30);
    }

    /// <summary>How many points one launch may take through so many steps.</summary>
    public int Threads(int steps) => (int)Math.Clamp(work / Cost(steps), FewestThreads, 1 << 30);

    /// <summary>
    /// Learns from a launch. Only its unfinished threads are known to have taken all their steps, so they alone raise
    /// an allowance: one whose points finished at once proves little.
    /// </summary>
    public void Record(int threads, int unfinished, int steps, TimeSpan elapsed)
    {
        var scale = target / TimeSpan.FromTicks(Math.Max(1, elapsed.Ticks));
        double Revise(double allowance, double least, double most) =>
            scale < 1 ? most * scale : Math.Max(allowance, least * scale);
        work = Revise(work, threads * Cost((double)steps * unfinished / threads), threads * Cost(steps));
        depth = Revise(depth, Cost(unfinished > 0 ? steps : 0), Cost(steps));
    }

    private double Cost(double steps) => fixedCost + steps * stepCost;
}
