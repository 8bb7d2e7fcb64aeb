using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>Pauses an orbit after a number of steps, at a place that a Poincare section can be laid through.</summary>
internal sealed class StepBudget : IStepObserver
{
    /// <summary>How many steps a pause may wait for a place that is clear of switches and events.</summary>
    private const double MostExtraSteps = 50;

    /// <summary>As a share of the mean step. Half of a shorter one would still end all but on the jump.</summary>
    private const double ShortestHalvedStep = 1e-3;

    /// <param name="loop">The integration.</param>
    /// <param name="until">The step count at which to pause.</param>
    public StepBudget(IntegrationLoop loop, Field until)
    {
        var lastStep = loop.Pass.Read(until);
        var events = loop.Transform.System.Events;
        var eventsAreRegular = events.Select(one => EventTimes.HasBecomeRegular(one, loop.EndTime));
        var isDue = loop.StepCount >= lastStep & Cond.All(eventsAreRegular);

        // Shooting needs the flow to be smooth around its start, so the last step ends halfway to any jump.
        var jumps = loop.Cut < 1 | Sum(loop.Events.Counts) > 0;
        var avoidsJump = jumps & loop.StepCount < lastStep + MostExtraSteps & loop.Options.FixedStep is null;
        var isLong = loop.Size * loop.StepCount > ShortestHalvedStep * loop.Time;
        PausesAfter = isDue & !avoidsJump;
        RetryShare = Select(isDue & avoidsJump & isLong, 0.5 * loop.Cut, 1);
    }

    public Sym RetryShare { get; }

    public Cond PausesAfter { get; }
}
