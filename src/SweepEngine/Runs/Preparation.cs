using System.Collections.Concurrent;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;

namespace SweepEngine.Runs;

/// <summary>
/// What a device's workers share out before their first batch. A kernel that is compiled in the middle of a batch stops
/// the card for as long as the driver takes, and the processor then compiles it again for the stragglers.
/// </summary>
internal sealed class Preparation(RunShape shape)
{
    /// <summary>A smaller study never meets most of its passes.</summary>
    private const int FewestPoints = 4096;

    /// <summary>Beyond these, a pass that may never run takes too long to build or to compile.</summary>
    private const int MostStates = 10, MostOperations = 6000;

    private readonly Lazy<ConcurrentQueue<Pass>> waiting = new(() => new(
        shape.Study.Plan.Count < FewestPoints || shape.Study.Model.States.Length > MostStates
            ? []
            : shape.Analysis.Passes.Distinct().Where(pass => Operations(pass) <= MostOperations)));

    public void Share(IPassRunner runner, CancellationToken cancellation)
    {
        while (waiting.Value.TryDequeue(out var pass))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                runner.Prepare(pass);
            }
            catch (DeviceException)
            {
                // The pass may never be needed. If it is, it fails again, and the run says so.
                continue;
            }
        }

        // Or the check on the processor, which starts with the batch, would do it.
        shape.Analysis.Survey(runner);
    }

    private static int Operations(Pass pass) => Graph.Order([.. pass.State.Select(state => state.Next), .. pass.Outputs]).Count;
}
