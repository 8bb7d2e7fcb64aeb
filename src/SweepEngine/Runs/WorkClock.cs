using System.Diagnostics;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Runs;

/// <summary>A stopwatch that tells work from compiling, which is paid once and says nothing about the pace.</summary>
internal sealed class WorkClock
{
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly TimeSpan compiledBefore = CompileClock.Elapsed;

    public double Compiling => (CompileClock.Elapsed - compiledBefore).TotalSeconds;

    public double Elapsed => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public double Working => Math.Max(0, Elapsed - Compiling);
}
