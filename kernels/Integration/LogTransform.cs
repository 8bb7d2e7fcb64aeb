using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// The coordinates that a model is integrated in. A logarithmic one is ln(state / unit): its rate is the per-capita
/// rate, so the state keeps its sign and its relative accuracy at any size. A unit of 0 keeps the state at exactly 0,
/// while the coordinate goes on adding up the growth that an invader would have.
/// </summary>
internal sealed class LogTransform
{
    /// <summary>
    /// The logarithm to which a community that has collapsed as a whole is lifted while its rates are computed.
    /// </summary>
    private const double CollapsedLevel = -100;

    private readonly Sym[] units;

    /// <summary>The time and any dials of a <see cref="Clock"/>.</summary>
    private readonly Sym[] times;
    private readonly Sym[] places;
    private readonly Clock? clock;
    private readonly Func<Sym, Sym[]> readings;

    /// <summary>The states of each denominator that is 0 when they all are, as in ratio-dependent predation.</summary>
    private readonly int[][] vanishingDenominators;

    public LogTransform(OdeSystem system, bool useLogarithms, Sym[] units, Clock? clock = null, Func<Sym, Sym[]>? readings = null)
    {
        System = system;
        this.units = units;
        (this.clock, this.readings, times) = (clock, readings ?? (time => [time]), clock?.Variables ?? [system.Time]);
        places = Array.ConvertAll(system.States, _ => Sym.Variable("coordinate"));
        IsLogarithmic = Each(system.Size, i => useLogarithms && system.HasLogarithm(i));
        Troughs = new DeepTroughs(system, useLogarithms && !system.IsMap);

        var rates = OwnRates(system);
        vanishingDenominators = useLogarithms ? [.. VanishingDenominators(rates)] : [];
        Rates = Flow(rates);
    }

    public OdeSystem System { get; }

    public bool[] IsLogarithmic { get; }

    public DeepTroughs Troughs { get; }

    public Func<Sym, Sym[], Sym[]> Rates { get; }

    /// <summary>The rates of the coordinates in terms of the states, for this model or another form of it.</summary>
    public Sym[] OwnRates(OdeSystem form) => Each(form.Size, i => !IsLogarithmic[i] ? form.Rates[i]
        : form.Next is { } next ? GrowthFactor.Logarithm(next[i], form.States[i])
        : form.PerCapita[i]!);

    /// <summary>Such rates as a function of time and coordinates.</summary>
    public Func<Sym, Sym[], Sym[]> Flow(Sym[] rates) => Express(WithRootsGuarded(rates), Lifted(places));

    /// <summary>
    /// A map's coordinates a generation later. A density is not found from its change, which would lose a crash.
    /// </summary>
    public Sym[] Next(Sym time, Sym[] coordinates)
    {
        var rates = OwnRates(System);
        var values =
            Flow(Each(System.Size, i => IsLogarithmic[i] ? rates[i] : GrowthFactor.Accurate(System.Next![i], System.States[i])));
        return [.. values(time, coordinates).Select((value, i) => IsLogarithmic[i] ? coordinates[i] + value : value)];
    }

    /// <summary>Expressions of the model with their own rounding, on which the side of a threshold may depend.</summary>
    public Sym[] Exactly(Sym[] expressions, Sym time, Sym[] coordinates) =>
        Graph.Substitute(
            OnDials(expressions), [.. times, .. System.States], [.. readings(time), .. StatesAt(coordinates, FullExp)]);

    /// <summary>Expressions of the model as a function of time and coordinates, in a form fit for a loop.</summary>
    public Func<Sym, Sym[], Sym[]> Express(Sym[] expressions) => Express(expressions, places);

    public Sym State(int index, Sym coordinate) =>
        IsLogarithmic[index] ? Select(IsAbsent(index), 0, units[index] * Exp(coordinate)) : Troughs.Reported(index, coordinate);

    /// <summary>Expressions of the model exactly as written, for results.</summary>
    public Sym[] Evaluate(Sym[] expressions, Sym time, Sym[] coordinates)
    {
        var states = Each(System.Size, i => State(i, coordinates[i]));
        return Graph.Substitute(OnDials(expressions), [.. times, .. System.States], [.. readings(time), .. states]);
    }

    /// <summary>Expressions whose waves read the clock's dials in place of the time, if there is a clock.</summary>
    public Sym[] OnDials(Sym[] expressions) => clock?.OnDials(expressions) ?? expressions;

    public Cond IsAbsent(int index) => IsLogarithmic[index] ? Equal(units[index], 0) : false;

    /// <summary>False where a state has overflowed, or a ratio is of states that have all underflowed.</summary>
    public Cond IsRepresentable(Sym[] coordinates)
    {
        Cond IsBounded(int i) => IsLogarithmic[i]
            ? coordinates[i] < Select(IsAbsent(i), double.PositiveInfinity, Arithmetic.BoundedExpHigh)
            : IsFinite(coordinates[i]);

        var lifted = Lifted(coordinates);
        var ratiosHold = vanishingDenominators.Select(states => Highest(lifted, states) > Arithmetic.BoundedExpLow);
        return Cond.All([.. Each(System.Size, IsBounded), .. ratiosHold]);
    }

    private Func<Sym, Sym[], Sym[]> Express(Sym[] expressions, Sym[] coordinates)
    {
        Sym[] variables = [.. times, .. places];
        var factored =
            Factoring.Apply(Graph.Substitute(OnDials(expressions), System.States, StatesAt(coordinates, BoundedExp)), variables);
        return (time, at) => Graph.Substitute(factored, variables, [.. readings(time), .. at]);
    }

    /// <summary>
    /// A bounded exponential is only as accurate as the tolerance asks, which is too little to place a threshold.
    /// </summary>
    private static Sym FullExp(Sym coordinate) => Exp(Clamp(coordinate, Arithmetic.BoundedExpLow, Arithmetic.BoundedExpHigh));

    private Sym[] StatesAt(Sym[] coordinates, Func<Sym, Sym> exp) =>
        Each(System.Size, i => IsLogarithmic[i] ? units[i] * exp(coordinates[i]) : coordinates[i]);

    /// <summary>A species can run out in finite time under a root, and a stage may then look just below 0.</summary>
    private Sym[] WithRootsGuarded(Sym[] rates)
    {
        Sym[] plain =
            [.. System.States.Where((_, i) => i < System.IsSpecies.Length && System.IsSpecies[i] && System.PerCapita[i] is null)];
        var guarded = Array.ConvertAll(plain, state => Max(state, 0));
        return plain.Length == 0 ? rates : Graph.Rewrite(rates, (node, operands) =>
            node.With(node.Op is Op.Sqrt or Op.Pow
                ? [Graph.Substitute([operands[0]], plain, guarded)[0], .. operands[1..]] : operands));
    }

    private IEnumerable<int[]> VanishingDenominators(Sym[] rates)
    {
        int[] logarithmic = [.. Enumerable.Range(0, System.Size).Where(i => IsLogarithmic[i])];
        Sym[] denominators = [.. Graph.Order(rates).Where(node => node.Op == Op.Divide).Select(node => node.Operands[1])];
        var atZero = Graph.Substitute(denominators, logarithmic.ToDictionary(i => System.States[i], _ => Sym.Zero));
        return denominators.Where((_, k) => atZero[k].IsZero)
            .Select(denominator => Array.FindAll(logarithmic, i => Graph.Uses([denominator], System.States[i])))
            .Where(states => states.Length > 1);
    }

    /// <summary>Near 0 only the ratios matter, so all logarithms may be raised together before they underflow.</summary>
    private Sym[] Lifted(Sym[] coordinates)
    {
        if (vanishingDenominators.Length == 0)
        {
            return coordinates;
        }

        var lift = Max(CollapsedLevel - Highest(coordinates, Enumerable.Range(0, System.Size).Where(i => IsLogarithmic[i])), 0);
        return Each(System.Size, i => IsLogarithmic[i] ? coordinates[i] + lift : coordinates[i]);
    }

    private Sym Highest(Sym[] coordinates, IEnumerable<int> states) =>
        states.Select(i => Select(IsAbsent(i), double.MinValue, coordinates[i])).Aggregate(Max);
}
