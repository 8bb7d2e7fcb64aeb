using SweepEngine.Kernels.Gpu;

namespace SweepEngine.Tests.Gpu;

/// <summary>
/// On a model of a device: a launch takes an overhead, plus its work or its longest thread, whichever is slower.
/// </summary>
public class LaunchPaceTests
{
    private const int StepCost = 500;

    [Theory]
    [InlineData(2e9, 1e7)]
    [InlineData(3e11, 3e7)]
    [InlineData(3e13, 5e8)]
    public void LaunchesGrowToTheTargetAndStayFarBelowTheWatchdog(double throughput, double threadSpeed)
    {
        var pace = new LaunchPace(StepCost, 100, TimeSpan.FromMilliseconds(50));
        double Launch(int points, int stepsNeeded)
        {
            var threads = Math.Min(points, pace.Threads(pace.Steps(points)));
            var steps = Math.Min(stepsNeeded, pace.Steps(points));
            var depth = 100.0 + (double)steps * StepCost;
            var seconds = 1e-4 + Math.Max(threads * depth / throughput, depth / threadSpeed);
            pace.Record(threads, steps < stepsNeeded ? threads : 0, pace.Steps(points), TimeSpan.FromSeconds(seconds));
            Assert.InRange(seconds, 0, 0.15);
            return seconds;
        }

        // Many launches that end at once must not be taken for a fast device.
        foreach (var (points, steps) in new[] { (250_000, 0), (3, 2), (250_000, int.MaxValue), (1, int.MaxValue) })
        {
            var last = Enumerable.Range(0, 8).Select(_ => Launch(points, steps)).ToList()[^1];
            Assert.True(steps < int.MaxValue || last > 0.02);
        }
    }
}
