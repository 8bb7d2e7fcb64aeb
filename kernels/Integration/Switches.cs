using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// The switches that depend on the state. A step keeps the formulas in force at its start and is cut where they change, and
/// an orbit slides along a threshold that both sides push it towards. The state alone decides, so nothing is remembered.
/// </summary>
internal sealed class Switches : ILoopPart
{
    /// <summary>
    /// An orbit leaves a threshold at a tangent, so passing the end of its slide by this costs only the square.
    /// </summary>
    private const double WeightBand = 1e-7;

    private readonly IntegrationLoop loop;
    private readonly LogTransform transform;
    private readonly SwitchedSystem? switched;

    /// <summary>The values that the formulas are frozen at, in terms of the states and time.</summary>
    private readonly Dictionary<Sym, Sym> mode = [];

    /// <summary>The same, where the step starts.</summary>
    private readonly Dictionary<Sym, Sym> held = [];
    private readonly Sym[] amounts = [];

    public Switches(IntegrationLoop loop, Forcing forcing, Sym[] observed)
    {
        (this.loop, transform) = (loop, loop.Transform);
        (Rates, Observed) = (transform.Rates, observed);

        // Fixed steps are asked for in order to get just those steps.
        if (loop.Options.FixedStep is not null
            || new SwitchedSystem(transform.System, observed) is not { Formulas.Thresholds: [_, ..] } found)
        {
            return;
        }

        switched = found;
        var isNear = Array.ConvertAll(found.Sliding.Able, threshold => SymMath.Abs(threshold.Gap) <= Band(threshold));
        mode = found.Sliding.Decide(found.Formulas.AsWritten(), isNear);
        amounts = found.Sliding.Amounts();
        held = ModeAt(forcing.JustAfter(loop.Time), loop.Start);
        Rates = RatesIn(held);
        Observed = Graph.Substitute(found.Sliding.Mixed(found.Observed, amounts), held);
    }

    public bool BreaksSlope => switched is not null;

    /// <summary>The rates of the coordinates throughout the step.</summary>
    public Func<Sym, Sym[], Sym[]> Rates { get; }

    /// <summary>The observed expressions throughout the step. While the orbit slides, they are mixed as its rates are.</summary>
    public Sym[] Observed { get; }

    public IEnumerable<Boundary> Boundaries => switched?.Formulas.Thresholds.SelectMany(Limits).Select(Watch) ?? [];

    /// <summary>A floor is frozen at the nearest whole number, so the step must end before the next.</summary>
    public static IEnumerable<(Sym Clearance, Sym Band)> Reach(Threshold threshold) =>
        threshold.Whole is null ? [] : [(0.5 - threshold.Gap * threshold.Gap, 0.4)];

    /// <summary>The rates that an orbit would leave a place with.</summary>
    public Sym[] SlopeFrom(Sym time, Sym[] coordinates) =>
        (switched is null ? Rates : RatesIn(ModeAt(time, coordinates)))(time, coordinates);

    /// <summary>
    /// Takes back what a sliding orbit has drifted off its thresholds, and puts one that arrives exactly on them.
    /// </summary>
    public Sym[] Land(Sym[] end)
    {
        if (switched is not { Sliding: { Able: [_, ..] } sliding })
        {
            return end;
        }

        var (change, time) = (sliding.Added(transform.OwnRates(switched.Frozen), sliding.Return()), loop.Inside(loop.EndTime));
        Sym[] Returned(Sym[] place, Dictionary<Sym, Sym> values) =>
            [.. place.Zip(transform.Exactly(Graph.Substitute(change, values), time, place), (coordinate, move) => coordinate + move)];
        var steadied = Returned(end, held);
        return Returned(steadied, ModeAt(time, steadied));
    }

    /// <summary>Single precision cannot place a threshold finely enough.</summary>
    public void Record(Cond good, Cond taken) => loop.Stop(BreaksSlope && loop.Pass.Precision.IsSingle, StopReason.Unresolved);

    private IEnumerable<(Sym Clearance, Sym Band)> Limits(Threshold threshold)
    {
        var (sliding, clearance, band) = (switched!.Sliding, threshold.Clearance(), Band(threshold));
        if (Array.IndexOf(sliding.Able, threshold) is >= 0 and var k)
        {
            var weight = sliding.Weight(k, amounts[k]);
            clearance = SymMath.Select(sliding.Holds(k), weight * (1 - weight), clearance);
            band = SymMath.Select(sliding.Holds(k), WeightBand, band);
        }

        return [(clearance, band), .. Reach(threshold)];
    }

    private Boundary Watch((Sym Clearance, Sym Band) limit)
    {
        var pair = Graph.Substitute([limit.Clearance, limit.Band], held);
        return (time, coordinates) => transform.Exactly(pair, loop.Inside(time), coordinates) is var at ? (at[0], at[1]) : default;
    }

    private Sym Band(Threshold threshold) => loop.BandShare * threshold.Scale(transform.System);

    private Dictionary<Sym, Sym> ModeAt(Sym time, Sym[] coordinates) =>
        Graph.Pair(mode.Keys, transform.Exactly([.. mode.Values], time, coordinates));

    private Func<Sym, Sym[], Sym[]> RatesIn(Dictionary<Sym, Sym> values) =>
        transform.Flow(Graph.Substitute(switched!.Sliding.Mixed(transform.OwnRates(switched.Frozen), amounts), values));
}
