using SweepEngine.Analyses;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Continuation.Slices;

/// <summary>
/// A study's equations and their exact derivatives, for one point at a time. The variables of each set of formulas begin
/// with the states, time and the columns of a point. One instance serves all threads.
/// </summary>
internal sealed class ModelFunctions
{
    private readonly Lazy<Formulas> higher;

    /// <param name="study">The study.</param>
    /// <param name="dynamics">Its structure.</param>
    /// <param name="ranges">The most parameters that will move at once.</param>
    public ModelFunctions(StudyDefinition study, ModelDynamics dynamics, int ranges)
    {
        var (model, point) = (study.Model, new PointInputs(new PassBuilder("continuation"), study));
        var system = dynamics.At(point);
        (Study, IsSpecies, IsTally, Columns) = (study, dynamics.IsSpecies, dynamics.IsRunningTotal, point.Varied);
        Laws = [.. dynamics.Laws.Weights.Select(
            law => law.Select((w, i) => IsTally[i] ? 0 : w).ToArray())];
        IsPerCapita = [.. IsSpecies.Select((isSpecies, i) => isSpecies && system.PerCapita[i] is not null)];
        Sym[] growth = [.. system.Rates.Select((rate, i) => IsPerCapita[i] ? system.PerCapita[i]! : rate)];
        Rates = [.. growth.Select((rate, i) => IsPerCapita[i] ? model.States[i] * rate : rate)];

        Sym[] moving = [model.Time, .. Columns];
        Sym[] variables = [.. model.States, .. moving];
        var directions = Fresh(ranges * moving.Length);
        IEnumerable<Sym> Drift(Sym[] roots) =>
            directions.Chunk(moving.Length).SelectMany(way => Derivative.Along(roots, moving, way));
        var jacobian = Derivative.Jacobian(growth, model.States).SelectMany(row => row);
        Slopes = new([.. variables, .. directions], [.. growth, .. jacobian, .. Drift(growth)]);
        Starts = new([.. variables, .. directions], [.. point.Start, .. Drift(point.Start)]);
        LeftOut = new(variables, [.. system.IsLeftOut.Select(isLeftOut => isLeftOut.ToNumber())]);
        Waves = new(variables, Graph.Uses(Rates, model.Time) ? [.. new ForcingPeriod(system.Rates, model.States, model.Time).Waves] : []);
        var timed = Forcing.Terms(Rates, model.States, model.Time);
        Switches = new(variables, [.. timed.Select(SettingOf).OfType<Sym>()]);
        Observed = new(variables, point.Bind([.. study.Observe.Select(name => model.Find(name)!)]));
        higher = new(() =>
        {
            Sym[] u = Fresh(Size), v = Fresh(Size), w = Fresh(Size);
            var second = Derivative.Along(Derivative.Along(Rates, model.States, u), model.States, v);
            return new([.. variables, .. u, .. v, .. w], [.. second, .. Derivative.Along(second, model.States, w)]);
        });
    }

    public StudyDefinition Study { get; }

    public int Size => IsSpecies.Length;

    /// <summary>The variables that stand for a point's columns.</summary>
    public Sym[] Columns { get; }

    public Sym[] Rates { get; }

    public bool[] IsSpecies { get; }

    /// <summary>Whether a state's <i>growth</i> is its per-capita rate, which has no root at 0, rather than its rate.</summary>
    public bool[] IsPerCapita { get; }

    /// <summary>
    /// Whether a state is a running total that feeds nothing, and so has no value at an equilibrium or on a cycle.
    /// </summary>
    public bool[] IsTally { get; }

    /// <summary>Whether a rate has a test in it, at which it may jump.</summary>
    public bool Jumps => Graph.Order(Study.Model.Rates).Exists(node => node.IsCondition || node.Op == Op.Floor);

    public bool IsMap => Study.Model.IsMap;

    /// <summary>The weights of each conserved sum.</summary>
    public double[][] Laws { get; }

    /// <summary>
    /// The growths, their Jacobian by rows, and their slopes along a direction of time and columns for each range.
    /// </summary>
    public Formulas Slopes { get; }

    /// <summary>The initial state, and its slopes along the same directions.</summary>
    public Formulas Starts { get; }

    public Formulas Observed { get; }

    /// <summary>1 for each species that a point's case leaves out, and which therefore cannot invade.</summary>
    public Formulas LeftOut { get; }

    /// <summary>The period of each wave of the forcing, or 0 where it has no effect.</summary>
    public Formulas Waves { get; }

    /// <summary>Numbers that change where the forcing has a jump or a corner, and nowhere else.</summary>
    public Formulas Switches { get; }

    /// <summary>Given three directions of the states, the rates' second derivative along two and their third along all.</summary>
    public Formulas Higher => higher.Value;

    private static Sym? SettingOf(Sym node) => node.Op switch
    {
        Op.Less or Op.LessOrEqual or Op.Min or Op.Max => (node.Operands[0] < node.Operands[1]).ToNumber(),
        Op.Abs => (node.Operands[0] < 0).ToNumber(),
        Op.Floor => node,
        _ => null,
    };

    private static Sym[] Fresh(int count) => [.. Enumerable.Range(0, count).Select(_ => Sym.Variable("direction"))];
}
