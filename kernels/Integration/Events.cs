using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Ends a step wherever an event is due or a comparison in a test changes, and makes the jump there.</summary>
internal sealed class Events : ILoopPart
{
    /// <summary>In bands. Events between which their gap stays within this cannot be told apart at the tolerance.</summary>
    private const double Apart = 1e5;

    private readonly IntegrationLoop loop;
    private readonly ModelEvent[] events;
    private readonly EventRules rules;
    private readonly Dictionary<Sym, Sym> sides;

    /// <summary>Carried, so that the end of one step and the start of the next cannot disagree by rounding.</summary>
    private readonly LoopVariable[] wasTrue;
    private AppliedEvents? instant;

    public Events(IntegrationLoop loop)
    {
        (this.loop, events) = (loop, loop.Transform.System.Events);
        rules = new EventRules(loop.Transform, loop.Options, loop.Pass.Precision);
        sides = Graph.Pair(rules.Sides.Keys, loop.Transform.Exactly([.. rules.Sides.Values], loop.Time, loop.Start));
        var first = rules.Tests(loop.Pass.Read(loop.Fields.Time), loop.Pass.Read(loop.Fields.Coordinates));
        wasTrue = Array.ConvertAll(first, test => loop.Pass.Carry(test.ToNumber()));
    }

    public bool HasAny => events.Length > 0;

    public bool BreaksSlope => HasAny;

    /// <summary>How often each event happens at the end of the step.</summary>
    public Sym[] Counts => instant!.Counts;

    /// <summary>The step ends a little early, so that a sample at the event's own time falls in the next.</summary>
    public Sym LongestStep => loop.Transform.System.IsMap ? double.PositiveInfinity : events.Where(one => one.When is null)
        .Select(one => (1 - EventTimes.Margin / 2) * EventTimes.Next(one, loop.Time) - loop.Time)
        .Select(wait => Select(wait > 0, wait, double.PositiveInfinity))
        .DefaultIfEmpty(double.PositiveInfinity).Aggregate(Min);

    public IEnumerable<Boundary> Boundaries => rules.Frozen.Thresholds
        .SelectMany(threshold => Switches.Reach(threshold).Prepend((threshold.Clearance(), Band(threshold))))
        .Select(Watch);

    /// <summary>When an event at the end of the step happens.</summary>
    public Sym MomentOf(ModelEvent one) => one.When is null ? EventTimes.Next(one, loop.Time) : loop.EndTime;

    public Sym[] Land(Sym[] end)
    {
        Cond[] before = [.. wasTrue.Select((test, e) => events[e].When is null ? Cond.False : test.Value > 0)];
        instant = rules.Apply(loop.EndTime, end, before, one =>
            (EventTimes.Count(one, loop.EndTime) - EventTimes.Count(one, loop.Time), MomentOf(one)));
        return instant.Coordinates;
    }

    public void Record(Cond good, Cond taken)
    {
        if (!HasAny)
        {
            return;
        }

        wasTrue.SetWhen(taken, Array.ConvertAll(instant!.IsTrue, test => test.ToNumber()));
        var crowds = Cond.Any(events.Index().SelectMany(one => rules.Frozen.Thresholds
            .Where(threshold => Graph.Uses([rules.Frozen.Values[one.Index]], threshold.Side))
            .Select(threshold => ComesTooSoon(threshold, Counts[one.Index] > 0, taken))));
        loop.Stop(taken & (instant.PilesUp | crowds), StopReason.PiledUp);
        loop.Stop(taken & Cond.Any(events.Select((one, e) => one.Stops ? Counts[e] > 0 : false)), StopReason.Stopped);
        loop.Stop(taken & !loop.Transform.IsRepresentable(instant.Coordinates) & Sum(Counts) > 0, StopReason.NotFinite);
        loop.Stop(loop.Pass.Precision.IsSingle, StopReason.Unresolved);
    }

    /// <summary>
    /// Whether an event happens on a threshold that the orbit has not left since the last, as a ball does at rest.
    /// </summary>
    private Cond ComesTooSoon(Threshold threshold, Cond fires, Cond taken)
    {
        var gap = Watch((Abs(threshold.Gap), Band(threshold)));
        Cond IsWithin(double bands, Sym time, Sym[] coordinates) =>
            gap(time, coordinates) is var (size, band) ? size <= bands * band : false;

        var lingers = loop.Pass.Carry(0);
        var stays = lingers.Value > 0
            & IsWithin(Apart, loop.Time, loop.Start) & IsWithin(Apart, loop.Time + 0.5 * loop.Size, loop.Trial.At(0.5));
        var firesHere = fires & IsWithin(Apart, loop.EndTime, loop.Trial.End);
        lingers.SetWhen(taken, (stays | firesHere).ToNumber());
        return stays & firesHere;
    }

    private Sym Band(Threshold threshold) => loop.BandShare * threshold.Scale(loop.Transform.System);

    private Boundary Watch((Sym Clearance, Sym Band) limit)
    {
        var pair = Graph.Substitute([limit.Clearance, limit.Band], sides);
        return (time, coordinates) => loop.Transform.Exactly(pair, time, coordinates) is var at ? (at[0], at[1]) : default;
    }
}
