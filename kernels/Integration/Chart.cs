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
internal sealed class Chart
{
    /// <summary>
    /// The logarithm to which a community that has collapsed as a whole is lifted while its rates are computed.
    /// </summary>
    private const double CollapsedLevel = -100;

    private readonly Sym[] units;

    /// <summary>Time, then the coordinates.</summary>
    private readonly Sym[] variables;

    /// <summary>The states of each denominator that is 0 when they all are, as in ratio-dependent predation.</summary>
    private readonly int[][] vanishingDenominators;

    public Chart(OdeSystem system, bool useLogarithms, Sym[] units)
    {
        System = system;
        this.units = units;
        variables = [system.Time, .. system.States.Select(_ => Sym.Variable("coordinate"))];
        IsLogarithmic = Each(system.Size, i => useLogarithms && system.PerCapita[i] is not null);
        Troughs = new DeepTroughs(system, useLogarithms);

        var rates = Each(system.Size, i => IsLogarithmic[i] ? system.PerCapita[i]! : system.Rates[i]);
        vanishingDenominators = useLogarithms ? [.. VanishingDenominators(rates)] : [];
        Rates = Express(rates, Lifted(variables[1..]));
    }

    public OdeSystem System { get; }

    public bool[] IsLogarithmic { get; }

    public DeepTroughs Troughs { get; }

    public Func<Sym, Sym[], Sym[]> Rates { get; }

    /// <summary>Expressions of the model as a function of time and coordinates, in a form fit for a loop.</summary>
    public Func<Sym, Sym[], Sym[]> Express(Sym[] expressions) => Express(expressions, variables[1..]);

    public Sym State(int index, Sym coordinate) =>
        IsLogarithmic[index] ? Select(IsAbsent(index), 0, units[index] * Exp(coordinate)) : Troughs.Reported(index, coordinate);

    /// <summary>Expressions of the model exactly as written, for results.</summary>
    public Sym[] Evaluate(Sym[] expressions, Sym time, Sym[] coordinates)
    {
        var states = Each(System.Size, i => State(i, coordinates[i]));
        return Graph.Substitute(expressions, [System.Time, .. System.States], [time, .. states]);
    }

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
        var states = Each(System.Size, i => IsLogarithmic[i] ? units[i] * BoundedExp(coordinates[i]) : coordinates[i]);
        var factored = Factoring.Apply(Graph.Substitute(expressions, System.States, states), variables);
        return (time, at) => Graph.Substitute(factored, variables, [time, .. at]);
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
