using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Ends a step wherever an event is due or a comparison in a test changes, and makes the jump there.</summary>
internal sealed class Events : ILoopPart
{
    /// <summary>In bands. Two events between which the gap stays within this cannot be told apart.</summary>
    private const double LeastExcursion = 1e5;

    private readonly IntegrationLoop loop;
    private readonly ModelEvent[] events;
    private readonly EventRules rules;
    private readonly Dictionary<Sym, Sym> sides;

    /// <summary>Carried, so that the end of one step and the start of the next cannot disagree by rounding.</summary>
    private readonly LoopVariable[] wasTrue;
    private AppliedEvents? applied;

    public Events(IntegrationLoop loop)
    {
        this.loop = loop;
        events = loop.Transform.System.Events;
        rules = new EventRules(loop.Transform, loop.Options, loop.Pass.Precision);
        sides = Graph.Pair(rules.Sides.Keys, loop.Transform.Exactly([.. rules.Sides.Values], loop.Time, loop.Start));
        var first = rules.Tests(loop.Pass.Read(loop.Fields.Time), loop.Pass.Read(loop.Fields.Coordinates));
        wasTrue = Array.ConvertAll(first, test => loop.Pass.Carry(test.ToNumber()));
    }

    public bool HasAny => events.Length > 0;

    public bool BreaksSlope => HasAny;

    /// <summary>How often each event happens at the end of the step.</summary>
    public Sym[] Counts => applied!.Counts;

    public Sym LongestStep => loop.Transform.System.IsMap
        ? double.PositiveInfinity
        : events.Where(one => one.When is null).Select(Wait).DefaultIfEmpty(double.PositiveInfinity).Aggregate(Min);

    public IEnumerable<EventFunction> EventFunctions => rules.Frozen.Surfaces
        .SelectMany(surface => Switches.FloorLimits(surface).Prepend(new(surface.Clearance(), Band(surface))))
        .Select(OnFrozenSides);

    /// <summary>When an event at the end of the step happens.</summary>
    public Sym MomentOf(ModelEvent one) => one.When is null ? EventTimes.Next(one, loop.Time) : loop.EndTime;

    public Sym[] Land(Sym[] end)
    {
        Cond[] before = [.. wasTrue.Select((test, e) => events[e].When is null ? Cond.False : test.Value > 0)];
        Sym TimesDue(ModelEvent one) => EventTimes.Count(one, loop.EndTime) - EventTimes.Count(one, loop.Time);
        applied = rules.Apply(loop.EndTime, end, before, one => (TimesDue(one), MomentOf(one)));
        return applied.Coordinates;
    }

    public void Record(Cond good, Cond taken)
    {
        if (!HasAny)
        {
            return;
        }

        wasTrue.SetWhen(taken, Array.ConvertAll(applied!.IsTrue, test => test.ToNumber()));
        var chatters = Cond.Any(
            from e in Enumerable.Range(0, events.Length)
            from surface in rules.Frozen.Surfaces
            where Graph.Uses([rules.Frozen.Values[e]], surface.Side)
            select Chatters(surface, Counts[e] > 0, taken));
        var stops = Cond.Any(events.Select((one, e) => one.Stops ? Counts[e] > 0 : false));
        var isRepresentable = loop.Transform.IsRepresentable(applied.Coordinates);
        loop.Stop(taken & (applied.PilesUp | chatters), StopReason.PiledUp);
        loop.Stop(taken & stops, StopReason.Stopped);
        loop.Stop(taken & !isRepresentable & Sum(Counts) > 0, StopReason.NotFinite);
        loop.Stop(loop.Pass.Precision.IsSingle, StopReason.Unresolved);
    }

    /// <summary>The step ends a little early, so that a sample at the event's own time falls in the next.</summary>
    private Sym Wait(ModelEvent timed)
    {
        var wait = (1 - EventTimes.Margin / 2) * EventTimes.Next(timed, loop.Time) - loop.Time;
        return Select(wait > 0, wait, double.PositiveInfinity);
    }

    /// <summary>
    /// Zeno behaviour: whether an event happens on a surface that the orbit has not left since the last one, as when a
    /// bouncing ball comes to rest.
    /// </summary>
    private Cond Chatters(SwitchingSurface surface, Cond fires, Cond taken)
    {
        var distance = OnFrozenSides(new EventValue(Abs(surface.Gap), Band(surface)));
        Cond IsOnSurface(Sym time, Sym[] coordinates)
        {
            var (gap, band) = distance(time, coordinates);
            return gap <= LeastExcursion * band;
        }

        var lingers = loop.Pass.Carry(0);
        var stays = lingers.Value > 0
            & IsOnSurface(loop.Time, loop.Start)
            & IsOnSurface(loop.Time + 0.5 * loop.Size, loop.Trial.At(0.5));
        var firesHere = fires & IsOnSurface(loop.EndTime, loop.Trial.End);
        lingers.SetWhen(taken, (stays | firesHere).ToNumber());
        return stays & firesHere;
    }

    private Sym Band(SwitchingSurface surface) => loop.BandShare * surface.Scale(loop.Transform.System);

    private EventFunction OnFrozenSides(EventValue formula)
    {
        var frozen = formula.Map(pair => Graph.Substitute(pair, sides));
        return (time, coordinates) => frozen.Map(pair => loop.Transform.Exactly(pair, time, coordinates));
    }
}
