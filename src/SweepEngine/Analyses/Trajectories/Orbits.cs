using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>
/// What the analyses that integrate have in common: solver settings, starting orbits, and building their passes.
/// </summary>
internal sealed class Orbits
{
    private readonly StudyDefinition study;
    private readonly Precision precision;

    public Orbits(
        StudyDefinition study,
        Community community,
        double horizon,
        double defaultRtol,
        long defaultMaxSteps,
        Precision? precision = null)
    {
        this.study = study;
        this.precision = precision ?? Precision.Double;
        Community = community;
        Fields = new OrbitFields(community.Size);
        var solver = study.Solver;
        var rtol = solver.Rtol ?? (this.precision.IsSingle ? SinglePrecision.DefaultRtol : defaultRtol);
        var step = study.Model.IsMap ? 1 : solver.Step;
        var maxSteps = solver.MaxSteps ?? defaultMaxSteps + Math.Ceiling(horizon / (step ?? double.PositiveInfinity));
        if (this.precision.IsSingle)
        {
            maxSteps = Math.Min(maxSteps, SinglePrecision.MostSteps);
        }

        var stepper = Steppers.For(study, community, rtol, this.precision);
        var stiffStepper = solver.Method == SolverMethod.Auto && step is null ? new Rodas5() : null;
        Options = new SolverOptions(stepper, stiffStepper, horizon, rtol, maxSteps)
        {
            Atol = solver.Atol,
            FixedStep = step,
            CountsGenerations = study.Model.IsMap,
            LongestStep = solver.LongestStep ?? double.PositiveInfinity,
            ExtinctBelow = solver.ExtinctBelow,
        };
    }

    public Community Community { get; }

    public SolverOptions Options { get; init; }

    public OrbitFields Fields { get; init; }

    private Sym[] Observed => [.. study.Observe.Select(expression => study.Model.Find(expression)!)];

    public bool IsLogarithmic(int state) =>
        Options.UsesLogarithms && Community.PerCapita[state] is not null && !Community.CanJumpToZero[state];

    public Integrator Integrator(string name, Func<IntegrationLoop, IStepObserver[]> observe)
    {
        SheetPass Build(IStepper stepper)
        {
            var pass = Options.CountsGenerations
                ? new PassBuilder($"{name}_map", precision)
                : new PassBuilder($"{name}_{stepper.Name}", precision) { Tolerance = Options.Rtol / 100 };
            var point = new PointInputs(pass, study);
            var loop = new IntegrationLoop(
                new SheetPassBuilder(pass), Community.At(point), point.Bind(Observed), stepper, Options, Fields);
            return loop.Build(observe(loop));
        }

        var needsClock = precision.IsSingle && Graph.Uses([.. study.Model.Rates, .. Observed], study.Model.Time);
        return new(Options, Fields, Build, needsClock ? new LazyPass(BuildPeriods) : null);
    }

    /// <summary>What the events do to a start at time 0, in densities.</summary>
    public Instant Open(PointInputs point, Sym[] start) =>
        new EventRules(new LogTransform(Community.At(point), useLogarithms: false, []), Options, precision).AtStart(start);

    /// <summary>Writes the start of an orbit in the given state. Its other columns begin at 0.</summary>
    public void Begin(SheetPassBuilder pass, Sym[] start)
    {
        for (var state = 0; state < start.Length; state++)
        {
            var value = Community.IsSpecies[state] && Options.ExtinctBelow is { } threshold
                ? SymMath.Select(start[state] < threshold, 0, start[state])
                : start[state];
            pass.Write(IsLogarithmic(state) ? Fields.Units[state] : Fields.Coordinates[state], value);
        }
    }

    public static Sym StatusOf(Sym outcome) =>
        SymMath.Select(SymMath.Equal(outcome, Outcome.StepLimit), PointStatus.StepLimit,
        SymMath.Select(SymMath.Equal(outcome, Outcome.NotFinite), PointStatus.NotFinite,
        SymMath.Select(SymMath.Equal(outcome, Outcome.Unresolved), PointStatus.NoConvergence,
        SymMath.Select(SymMath.Equal(outcome, Outcome.PiledUp), PointStatus.PileUp, PointStatus.Ok))));

    private SheetPass BuildPeriods()
    {
        var builder = new PassBuilder("periods");
        var (point, pass) = (new PointInputs(builder, study), new SheetPassBuilder(builder));
        var system = Community.At(point);
        new Clock([.. system.Rates, .. point.Bind(Observed)], system.States, system.Time).WritePeriods(pass, Fields);
        return pass.Map();
    }
}
