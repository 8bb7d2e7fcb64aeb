using SweepEngine.Analyses.Equilibria;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>What the parts of a study's attractor search share: the model, the columns, and the ways of integrating.</summary>
internal sealed class AttractorKernels
{
    private const double DefaultEnd = 1e6;
    private const double DefaultRtol = 1e-8;
    private const long DefaultMaxSteps = 100_000_000;

    /// <summary>For the first legs, whose finds are confirmed.</summary>
    private const double SurveyRtol = 1e-6;

    /// <summary>A chaotic orbit's path means nothing, but larger errors keep it out of narrow periodic windows.</summary>
    private const double RoamingRtol = 1e-7;

    /// <summary>For telling a closed orbit from one that creeps, and for following the slowest spirals.</summary>
    private const double StrictRtol = 1e-13;

    /// <summary>The gap that the solver's own error can leave over one turn of an orbit, in tolerances.</summary>
    private const double TurnError = 30;

    private readonly List<LazyPass> decisions = [];
    private readonly List<Integrator> integrators = [];

    public AttractorKernels(StudyDefinition study)
    {
        Dynamics = ModelDynamics.Of(study);
        Quantities = study.Reported().Length;
        Orbits = new OrbitSolver(Dynamics, study.Solver, Defaults);
        Track = new TrackFields(Size, Quantities);
        Result = new AttractorFields(Size, Quantities);
        Recurrence = new SectionFields(Size);
        Tangent = new TangentFields(Size);
        Statistics = new StatisticsFields(Quantities);
        Equilibria = new EquilibriumKernels(Dynamics, Track.Lost);
        KeepTotals = Totals.Keeper(this);
    }

    public StudyDefinition Study => Dynamics.Study;

    public ModelDynamics Dynamics { get; }

    public int Size => Dynamics.Size;

    /// <summary>The number of states and observed expressions.</summary>
    public int Quantities { get; }

    public OrbitSolver Orbits { get; }

    public OrbitFields Orbit => Orbits.Fields;

    public TrackFields Track { get; }

    public AttractorFields Result { get; }

    public SectionFields Recurrence { get; }

    public TangentFields Tangent { get; }

    public StatisticsFields Statistics { get; }

    public EquilibriumKernels Equilibria { get; }

    public LazyPass? KeepTotals { get; }

    public double Noise => TurnError * Orbits.Options.Rtol;

    public static double StrictNoise => TurnError * StrictRtol;

    public bool IsMap => Dynamics.IsMap;

    /// <summary>A jump can fold the states back on each other, which a flow needs one more dimension to do.</summary>
    public int Folds => IsMap || Dynamics.HasRecurringEvents ? 1 : 0;

    /// <summary>The columns from which a stretch of an orbit can be integrated on a sheet of its own.</summary>
    public Field[] Position =>
        [Orbit.Time, Orbit.Until, .. Orbit.Coordinates, .. Orbit.Units, Orbit.IsStiff, Orbit.StepSize, .. Recurrence.Metric];

    public IEnumerable<Pass> Passes => integrators.SelectMany(integrator => integrator.Passes)
        .Concat(Equilibria.Passes).Concat(decisions.Select(decision => decision.Pass));

    /// <summary>Whether some legs are taken less accurately than the rest. A tolerance that the study names is kept to.</summary>
    public bool MayBeRough => SinglePrecision.IsUsed(Study) || (Study.Solver is { Rtol: null, Step: null } && !IsMap);

    /// <summary>At the full tolerance, for passes that carry no perturbation.</summary>
    public OrbitSolver Unperturbed => field ??= Cheapest(Orbits.Options);

    private SolverDefaults Defaults => new(Study.Time.End ?? DefaultEnd, DefaultRtol, DefaultMaxSteps);

    public OrbitSolver Surveying() => Rough(Orbits.Options with { Rtol = SurveyRtol });

    /// <summary>Steps this long often reach the limit of stability, where the stiff method would still be slower.</summary>
    public OrbitSolver Roaming() => Rough(Orbits.Options with { Rtol = RoamingRtol, WatchesStiffness = false });

    /// <summary>An absolute tolerance keeps the coordinates those of the study's own method.</summary>
    public OrbitSolver Strict() => With(
        Study.Solver with
        {
            Method = SolverMethod.Auto,
            Step = null,
            Rtol = StrictRtol,
            Atol = Study.Solver.Atol is null && Study.Solver.Step is null ? null : 1e-3 * StrictRtol,
        },
        Precision.Double);

    public bool IsSpecies(int state) => Dynamics.IsSpecies[state];

    public bool IsLogarithmic(int state) => Orbits.IsLogarithmic(state);

    /// <summary>Whether a state's coordinate is the density of a species, rather than its logarithm.</summary>
    public bool IsPlainDensity(int state) => IsSpecies(state) && !IsLogarithmic(state);

    /// <summary>A pass without a loop that looks at what is known of an orbit, and writes what follows.</summary>
    public LazyPass Decision(string name, Action<Track> decide) => Register(() =>
    {
        var pass = new SheetPassBuilder(name);
        decide(new Track(pass, this));
        return pass.Map();
    });

    /// <summary>A pass that also sees the model at the row's point.</summary>
    public LazyPass WithModel(string name, Func<Track, PointInputs, SheetPass> build) => Register(() =>
    {
        var pass = new PassBuilder(name);
        var point = new PointInputs(pass, Study);
        return build(new Track(new SheetPassBuilder(pass), this), point);
    });

    public LazyPass Register(Func<SheetPass> build)
    {
        decisions.Add(new LazyPass(build));
        return decisions[^1];
    }

    /// <summary>Integration that also writes the state where it stops.</summary>
    public Integrator Integrator(OrbitSolver orbits, string name, Func<IntegrationLoop, IStepObserver[]> observe)
    {
        integrators.Add(orbits.Integrator(name, loop =>
        {
            loop.Pass.Write(Result.State, loop.Transform.Evaluate(loop.Transform.System.States, loop.Time, loop.Start));
            return observe(loop);
        }));
        return integrators[^1];
    }

    public Envelope Bounds(IntegrationLoop loop) => new(loop, Recurrence.Lowest, Recurrence.Highest);

    public Tangent Perturbation(IntegrationLoop loop, bool mayBeRough = false) =>
        new(loop, Tangent, Recurrence.Metric, mayBeRough);

    private OrbitSolver Rough(SolverOptions options) => SinglePrecision.IsUsed(Study) ? With(Study.Solver, Precision.Single)
        : MayBeRough ? Cheapest(options)
        : Unperturbed;

    private OrbitSolver Cheapest(SolverOptions options) => (Orbits with { Options = options }).WithCheapestMethod();

    private OrbitSolver With(SolverSettings solver, Precision precision) =>
        new(Dynamics, solver, Defaults, precision) { Fields = Orbit };
}
