using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// The switches that depend on the state. A step keeps the formulas in force at its start and is cut where they change,
/// and an orbit slides along a surface that both sides push it towards. The state alone decides which of these holds,
/// so nothing is remembered between steps.
/// </summary>
internal sealed class Switches : ILoopPart
{
    /// <summary>
    /// An orbit leaves a surface at a tangent, so passing the end of a slide costs only this squared.
    /// </summary>
    private const double SlidingWeightBand = 1e-7;

    /// <summary>A floor's gap may reach the root of this, 0.7, so the next whole number is still a step away.</summary>
    private const double FloorSquaredReach = 0.5;

    /// <summary>Wide, since that cut need not be exact. At its far end the gap is 0.95.</summary>
    private const double FloorBand = 0.4;

    private readonly IntegrationLoop loop;
    private readonly LogTransform transform;
    private readonly SwitchedSystem? switched;

    /// <summary>The values that the formulas are frozen at, in terms of the states and time.</summary>
    private readonly Dictionary<Sym, Sym> mode = [];

    /// <summary>The same, where the step starts.</summary>
    private readonly Dictionary<Sym, Sym> startMode = [];
    private readonly Sym[] amounts = [];

    public Switches(IntegrationLoop loop, Forcing forcing, Sym[] observed)
    {
        this.loop = loop;
        transform = loop.Transform;
        Rates = transform.Rates;
        Observed = observed;

        // Fixed steps are asked for in order to get just those steps.
        if (loop.Options.FixedStep is not null)
        {
            return;
        }

        var found = new SwitchedSystem(transform.System, observed);
        if (found.Formulas.Surfaces.Count == 0)
        {
            return;
        }

        switched = found;
        var isNear = Array.ConvertAll(found.Sliding.Surfaces, surface => SymMath.Abs(surface.Gap) <= Band(surface));
        mode = found.Sliding.Decide(found.Formulas.AsWritten(), isNear);
        amounts = found.Sliding.Amounts();
        startMode = ModeAt(forcing.JustAfter(loop.Time), loop.Start);
        Rates = RatesIn(startMode);
        Observed = Graph.Substitute(found.Sliding.Mixed(found.Observed, amounts), startMode);
    }

    public bool BreaksSlope => switched is not null;

    /// <summary>The rates of the coordinates throughout the step.</summary>
    public Func<Sym, Sym[], Sym[]> Rates { get; }

    /// <summary>The observed expressions throughout the step. In a slide they are mixed as the rates are.</summary>
    public Sym[] Observed { get; }

    public IEnumerable<EventFunction> EventFunctions =>
        switched?.Formulas.Surfaces.SelectMany(Limits).Select(InStartMode) ?? [];

    /// <summary>A floor is frozen at the nearest whole number, so a step must end before it reaches the next.</summary>
    public static IEnumerable<EventValue> FloorLimits(SwitchingSurface surface)
    {
        if (surface.Whole is not null)
        {
            yield return new EventValue(FloorSquaredReach - surface.Gap * surface.Gap, FloorBand);
        }
    }

    /// <summary>The rates that an orbit would leave a place with.</summary>
    public Sym[] SlopeFrom(Sym time, Sym[] coordinates)
    {
        var rates = switched is null ? Rates : RatesIn(ModeAt(time, coordinates));
        return rates(time, coordinates);
    }

    /// <summary>Projects a sliding orbit back on to its surfaces, and puts one that arrives exactly on them.</summary>
    public Sym[] Land(Sym[] end)
    {
        if (switched is not { Sliding: { Surfaces: [_, ..] } sliding })
        {
            return end;
        }

        var projection = sliding.Added(transform.OwnRates(switched.Frozen), sliding.ProjectionAmounts());
        var time = loop.Inside(loop.EndTime);
        Sym[] Projected(Sym[] place, Dictionary<Sym, Sym> values)
        {
            var moves = transform.Exactly(Graph.Substitute(projection, values), time, place);
            return [.. place.Zip(moves, (coordinate, move) => coordinate + move)];
        }

        var withoutDrift = Projected(end, startMode);
        return Projected(withoutDrift, ModeAt(time, withoutDrift));
    }

    /// <summary>Single precision cannot place a switch finely enough.</summary>
    public void Record(Cond good, Cond taken) =>
        loop.Stop(BreaksSlope && loop.Pass.Precision.IsSingle, StopReason.Unresolved);

    /// <summary>
    /// A step ends where the orbit crosses the surface or, if it is sliding on it, where the slide ends.
    /// </summary>
    private IEnumerable<EventValue> Limits(SwitchingSurface surface)
    {
        var sliding = switched!.Sliding;
        var clearance = surface.Clearance();
        var band = Band(surface);
        var index = Array.IndexOf(sliding.Surfaces, surface);
        if (index >= 0)
        {
            var weight = sliding.Weight(index, amounts[index]);
            clearance = SymMath.Select(sliding.Holds(index), weight * (1 - weight), clearance);
            band = SymMath.Select(sliding.Holds(index), SlidingWeightBand, band);
        }

        return FloorLimits(surface).Prepend(new EventValue(clearance, band));
    }

    private EventFunction InStartMode(EventValue formula)
    {
        var frozen = formula.Map(pair => Graph.Substitute(pair, startMode));
        return (time, coordinates) => frozen.Map(pair => transform.Exactly(pair, loop.Inside(time), coordinates));
    }

    private Sym Band(SwitchingSurface surface) => loop.BandShare * surface.Scale(transform.System);

    private Dictionary<Sym, Sym> ModeAt(Sym time, Sym[] coordinates) =>
        Graph.Pair(mode.Keys, transform.Exactly([.. mode.Values], time, coordinates));

    private Func<Sym, Sym[], Sym[]> RatesIn(Dictionary<Sym, Sym> values)
    {
        var mixed = switched!.Sliding.Mixed(transform.OwnRates(switched.Frozen), amounts);
        return transform.VectorField(Graph.Substitute(mixed, values));
    }
}
