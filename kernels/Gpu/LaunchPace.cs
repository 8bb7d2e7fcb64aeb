namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Sizes the launches of one pass so that each lasts about <paramref name="target"/>. A launch is long either because it
/// holds much work or because one thread does, so there is an allowance for each, learnt from the launches so far.
/// </summary>
/// <param name="stepCost">The operations in one step.</param>
/// <param name="fixedCost">The operations in starting and finishing a point.</param>
/// <param name="target">How long a launch should last.</param>
internal sealed class LaunchPace(int stepCost, int fixedCost, TimeSpan target)
{
    /// <summary>With fewer steps than this, saving and loading the state would cost as much as stepping it.</summary>
    private const int WorthwhileSteps = 16;

    /// <summary>Enough to keep launches going when other programs' use of the device makes all of them late.</summary>
    private const int FewestThreads = 1024;

    // Until there is a measurement: what the slowest devices do in a second.
    private double work = 2e9 * target.TotalSeconds;
    private double depth = 1e7 * target.TotalSeconds;

    /// <summary>How many steps each of so many points may take next.</summary>
    public int Steps(int points)
    {
        var affordable = Math.Min(depth / stepCost, Math.Max(WorthwhileSteps, (work / points - fixedCost) / stepCost));
        return (int)Math.Clamp(affordable, 1, 1 << 30);
    }

    /// <summary>How many points one launch may take through so many steps.</summary>
    public int Threads(int steps) => (int)Math.Clamp(work / Cost(steps), FewestThreads, 1 << 30);

    /// <summary>Learns from the steps that a launch really took: one whose points finished at once proves little.</summary>
    public void Record(int threads, long totalSteps, int mostSteps, TimeSpan elapsed)
    {
        var scale = target / TimeSpan.FromTicks(Math.Max(1, elapsed.Ticks));
        double Revise(double allowance, double done) => scale < 1 ? done * scale : Math.Max(allowance, done * scale);
        work = Revise(work, threads * Cost((double)totalSteps / threads));
        depth = Revise(depth, Cost(mostSteps));
    }

    private double Cost(double steps) => fixedCost + steps * stepCost;
}
