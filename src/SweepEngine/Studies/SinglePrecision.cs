using SweepEngine.Input;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies;

/// <summary>Which studies can make use of <c>precision = "single"</c>. The others run in double, with a warning.</summary>
internal static class SinglePrecision
{
    public const double DefaultRtol = 1e-5;

    /// <summary>Just short of where single precision stops counting.</summary>
    public const long MostSteps = 16_000_000;

    private const double TightestRtol = 1e-6;

    /// <summary>A product of three such inputs stays within the range of single precision, which is 1e±38.</summary>
    private const double SmallestInput = 1e-12, LargestInput = 1e12;

    /// <summary>A set of states is a number with a bit for each.</summary>
    private const int MostStatesInASet = 24;

    public static bool IsUsed(StudyDefinition study) => study.Solver.SinglePrecision && Obstacle(study) is null;

    /// <summary>Whether an input is moderate enough for products of a few such to stay in range.</summary>
    public static bool Holds(double value) => Math.Abs(value) is 0 or (>= SmallestInput and <= LargestInput);

    /// <inheritdoc cref="Holds(double)"/>
    public static Cond Holds(Sym value) =>
        SymMath.Equal(value, 0) | (SymMath.Abs(value) >= SmallestInput & SymMath.Abs(value) <= LargestInput);

    /// <summary>Why a study runs in double precision all the same, or null if it need not.</summary>
    public static string? Obstacle(StudyDefinition study) => study.Analysis switch
    {
        { Integrates: true } => ObstacleToIntegration(study),
        { IsSteadyState: true } =>
            study.Model.States.Length > MostStatesInASet ? $"it has more than {MostStatesInASet} states" : null,
        _ => $"the {study.Analysis.Name} analysis needs it",
    };

    private static string? ObstacleToIntegration(StudyDefinition study)
    {
        var (model, solver) = (study.Model, study.Solver);
        Sym[] formulas = [.. model.Rates, .. study.Observe.Select(name => model.Find(name)!)];
        var nodes = Graph.Order(formulas);
        var numbers = nodes.Where(node => node.IsConstant).Select(node => node.Value).Concat(study.Plan.Fixed.Values);
        return solver switch
        {
            _ when model.IsMap => "a map has no tolerance to hold its rounding to",
            _ when model.Events.Length > 0 || (solver.Step is null && SwitchFinder.Find(formulas, model.States, []).Count > 0) =>
                "placing events, and switches on a state, needs it",
            { Rtol: < TightestRtol } => $"an rtol below {Numbers.Brief(TightestRtol)} needs it",
            { Method: SolverMethod.Rodas5 } => "the stiff method needs it",
            _ when study.Time.End / solver.Step > MostSteps => $"it takes more than {Numbers.Grouped(MostSteps)} steps",
            { Method: SolverMethod.Taylor } when nodes.Contains(model.Time) => "the Taylor method needs it to keep the time",
            _ when !Clock.CanKeep(formulas, model.States, model.Time) => "placing switches in time needs it",
            _ when numbers.Where(number => double.IsFinite(number) && !Holds(number)).ToList() is [var extreme, ..] =>
                $"the number {Numbers.Brief(extreme)} is too far from 1",
            _ => null,
        };
    }
}
