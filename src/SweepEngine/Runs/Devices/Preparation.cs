using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Runs.Devices;

/// <summary>
/// Builds and compiles a study's passes side by side while a back end starts on its first batch. Nobody waits for these
/// threads: a worker waits only for the pass that it needs next, so one that no point needs costs the run no time.
/// </summary>
internal static class Preparation
{
    /// <summary>A smaller study never meets most of its passes.</summary>
    private const int FewestPoints = 4096;

    /// <summary>Beyond these, a pass that may never run takes too long to build or to compile.</summary>
    public const int MostStates = 10, MostOperations = 6000;

    /// <summary>Each thread's compiler takes some 100 MB, and a study has some 50 kernels.</summary>
    private const int MostThreads = 16;

    /// <summary>With fewer cores, the passes that no point needs would delay those that all do.</summary>
    private const int FewestCoresToSpare = 4;

    /// <summary>
    /// How many threads may prepare passes for the processor itself. Its workers all want the same pass at the same
    /// time, and are idle while one of them builds it.
    /// </summary>
    public static int CoresToSpare(IAnalysis analysis, IBackend processor) =>
        processor.Workers >= FewestCoresToSpare && analysis.DeferredPasses.Any() ? processor.Workers - 1 : 0;

    /// <summary>Returns at once, with threads that end when all is compiled or their group is stopped.</summary>
    public static Thread[] Start(
        StudyDefinition study, IAnalysis analysis, IBackend backend, int cores, ThreadGroup threads)
    {
        if (cores == 0)
        {
            return [];
        }

        var isWorthwhile = study.Plan.Count >= FewestPoints && study.Model.States.Length <= MostStates;
        var jobs = backend.Preparations.Concat(isWorthwhile ? Jobs(analysis, backend) : []).GetEnumerator();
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

    /// <summary>
    /// An iterator, so that the passes are built on the compiling threads too: first those that can be built side by
    /// side, and then the rest in turn. A pass that comes twice is compiled once.
    /// </summary>
    private static IEnumerable<Action> Jobs(IAnalysis analysis, IBackend backend)
    {
        void Prepare(Pass pass)
        {
            if (new Walk([.. pass.State.Select(state => state.Next), .. pass.Outputs]).Count <= MostOperations)
            {
                backend.Prepare(pass);
            }
        }

        foreach (var deferred in analysis.DeferredPasses)
        {
            yield return () => Prepare(deferred.Pass);
        }

        // The processor has a pass ready in milliseconds, so the rare ones are not worth its while.
        foreach (var pass in backend.Host is null ? [] : analysis.Passes)
        {
            yield return () => Prepare(pass);
        }
    }
}
