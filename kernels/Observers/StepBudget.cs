using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>Pauses an orbit after a number of steps, at a place that can be its next anchor.</summary>
internal sealed class StepBudget : IStepObserver
{
    /// <summary>How many steps a pause may wait for a place that is clear of switches and events.</summary>
    private const double Patience = 50;

    /// <param name="loop">The integration.</param>
    /// <param name="until">The step count at which to pause.</param>
    public StepBudget(IntegrationLoop loop, Field until)
    {
        var (lastStep, events) = (loop.Pass.Read(until), loop.Transform.System.Events);
        var isDue = loop.StepCount >= lastStep & Cond.All(events.Select(one => EventTimes.HasBecomeRegular(one, loop.EndTime)));

        // An orbit that is anchored on a jump has no neighbours to close on, so the last step ends halfway to it.
        var endsOnJump = (loop.Cut < 1 | Sum(loop.Events.Counts) > 0) & loop.StepCount < lastStep + Patience
            & loop.Options.FixedStep is null;
        var isLong = loop.Size * loop.StepCount > 1e-3 * loop.Time;
        (PausesAfter, Share) = (isDue & !endsOnJump, Select(isDue & endsOnJump & isLong, 0.5 * loop.Cut, 1));
    }

    public Sym Share { get; }

    public Cond PausesAfter { get; }
}
