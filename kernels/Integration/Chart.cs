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
    private readonly Sym[] units;

    /// <summary>Time, then the coordinates.</summary>
    private readonly Sym[] variables;

    public Chart(OdeSystem system, bool useLogarithms, Sym[] units)
    {
        System = system;
        this.units = units;
        variables = [system.Time, .. system.States.Select(_ => Sym.Variable("coordinate"))];
        IsLogarithmic = Each(system.Size, i => useLogarithms && system.PerCapita[i] is not null);
        Rates = Express(Each(system.Size, i => IsLogarithmic[i] ? system.PerCapita[i]! : system.Rates[i]));
    }

    public OdeSystem System { get; }

    public bool[] IsLogarithmic { get; }

    public Func<Sym, Sym[], Sym[]> Rates { get; }

    /// <summary>Expressions of the model as a function of time and coordinates, in a form fit for a loop.</summary>
    public Func<Sym, Sym[], Sym[]> Express(Sym[] expressions)
    {
        var states = Each(System.Size, i => IsLogarithmic[i] ? units[i] * BoundedExp(variables[i + 1]) : variables[i + 1]);
        var factored = Factoring.Apply(Graph.Substitute(expressions, System.States, states), variables);
        return (time, coordinates) => Graph.Substitute(factored, variables, [time, .. coordinates]);
    }

    public Sym State(int index, Sym coordinate) =>
        IsLogarithmic[index] ? Select(IsAbsent(index), 0, units[index] * Exp(coordinate)) : coordinate;

    /// <summary>Expressions of the model exactly as written, for results.</summary>
    public Sym[] Evaluate(Sym[] expressions, Sym time, Sym[] coordinates) =>
        Graph.Substitute(expressions, [System.Time, .. System.States], [time, .. Each(System.Size, i => State(i, coordinates[i]))]);

    public Cond IsAbsent(int index) => IsLogarithmic[index] ? Equal(units[index], 0) : false;

    public Cond IsRepresentable(Sym[] coordinates) => Cond.All(Each(System.Size, i =>
        IsLogarithmic[i] ? coordinates[i] < Select(IsAbsent(i), double.PositiveInfinity, Arithmetic.BoundedExpHigh) : IsFinite(coordinates[i])));
}
