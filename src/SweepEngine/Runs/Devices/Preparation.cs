using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Runs.Devices;

/// <summary>
/// Compiles a study's kernels on all cores while the device starts on its first batch. Nobody waits for these threads:
/// a worker waits only for the kernel that it needs next, so one that no point needs costs the run no time.
/// </summary>
internal static class Preparation
{
    /// <summary>A smaller study never meets most of its passes.</summary>
    private const int FewestPoints = 4096;

    /// <summary>Beyond these, a pass that may never run takes too long to build or to compile.</summary>
    public const int MostStates = 10, MostOperations = 6000;

    /// <summary>Each thread's compiler takes some 100 MB, and a study has some 50 kernels.</summary>
    private const int MostThreads = 16;

    /// <summary>Returns at once, with threads that end when all is compiled or their group is stopped.</summary>
    public static Thread[] Start(
        StudyDefinition study, IAnalysis analysis, IBackend device, int cores, ThreadGroup threads)
    {
        var isWorthwhile = study.Plan.Count >= FewestPoints && study.Model.States.Length <= MostStates;
        var jobs = device.Preparations(isWorthwhile ? Passes(analysis) : []).GetEnumerator();
        var gate = new Lock();
        Action? Next()
        {
            lock (gate)
            {
                return !threads.Token.IsCancellationRequested && jobs.MoveNext() ? jobs.Current : null;
            }
        }

        return threads.Start("compile", Math.Min(cores, MostThreads), _ =>
        {
            CompileClock.IsAside = true;
            while (Next() is { } compile)
            {
                try
                {
                    compile();
                }
                catch (DeviceException)
                {
                    // The pass may never be needed. If it is, the worker gets the same error, and the run says so.
                    continue;
                }
            }
        });
    }

    /// <summary>An iterator, so that the passes are built on the compiling threads too.</summary>
    private static IEnumerable<Pass> Passes(IAnalysis analysis)
    {
        foreach (var pass in analysis.Passes)
        {
            if (new Walk([.. pass.State.Select(state => state.Next), .. pass.Outputs]).Count <= MostOperations)
            {
                yield return pass;
            }
        }
    }
}
