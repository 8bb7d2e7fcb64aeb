using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Attractors;

/// <summary>A study's passes for following orbits to their attractors, and the columns they share.</summary>
internal sealed class AttractorKernels
{
    private const double DefaultEnd = 1e6;
    private const double DefaultRtol = 1e-8;
    private const long DefaultMaxSteps = 100_000_000;

    public AttractorKernels(StudyDefinition study)
    {
        var community = new Community(study);
        var (size, quantities) = (community.Size, study.Reported().Length);
        Orbits = new Orbits(study, community, study.Time.End ?? DefaultEnd, DefaultRtol, DefaultMaxSteps);
        (State, Ignored) = (Field.Many(size), Field.Many(size));
        (Recurrence, Tangent) = (new RecurrenceFields(size), new TangentFields(size));
        (Statistics, Peaks) = (new StatisticsFields(quantities), new PeakFields(quantities));

        Survey = Orbits.Integrator("survey", Watch);
        Shoot = Orbits.Integrator("shoot", loop => [Bounds(loop), Perturb(loop)]);
        SurveyWithTangent = Orbits.Integrator("tangent", loop => [.. Watch(loop), Perturb(loop)]);
        Measure = Orbits.Integrator("measure", loop =>
        {
            loop.Pass.Write(State, loop.Chart.Evaluate(study.Model.States, loop.Time, loop.Start));
            var statistics = new Statistics(loop, Statistics);
            return [statistics, new Peaks(loop, statistics, Peaks)];
        });

        Equilibria = new EquilibriumKernels(study, community, Ignored);
        var (pass, system) = Equilibria.Begin("proximity");
        Proximity = new Proximity(pass, system, State, Equilibria.Fields.Solution);
        Observation = study.Observe.Count == 0 ? null : study.ObservationPass();

        Envelope Bounds(IntegrationLoop loop) => new(loop, Recurrence.Lowest, Recurrence.Highest);
        Tangent Perturb(IntegrationLoop loop) => new(loop, Tangent, Recurrence.Metric);
        IStepObserver[] Watch(IntegrationLoop loop)
        {
            loop.Pass.Write(State, loop.Chart.Evaluate(study.Model.States, loop.Time, loop.Start));
            return [Bounds(loop), new Recurrence(loop, Recurrence)];
        }
    }

    public Orbits Orbits { get; }

    public OrbitFields Orbit => Orbits.Fields;

    public bool[] IsSpecies => Orbits.Community.IsSpecies;

    /// <summary>The states' values where an orbit stopped.</summary>
    public Field[] State { get; }

    /// <summary>1 for a species that the orbit has lost for good, so that its power to invade does not count.</summary>
    public Field[] Ignored { get; }

    public RecurrenceFields Recurrence { get; }

    public TangentFields Tangent { get; }

    public StatisticsFields Statistics { get; }

    public PeakFields Peaks { get; }

    public Integrator Survey { get; }

    public Integrator SurveyWithTangent { get; }

    public Integrator Shoot { get; }

    public Integrator Measure { get; }

    public EquilibriumKernels Equilibria { get; }

    public Proximity Proximity { get; }

    public Pass? Observation { get; }

    public IEnumerable<Pass> Passes => new[] { Survey, SurveyWithTangent, Shoot, Measure }.SelectMany(integrator => integrator.Passes)
        .Concat([.. Equilibria.Passes, Proximity.Pass.Pass]).Concat(Observation is null ? [] : [Observation]);

    /// <summary>A sheet with a row for each position, ready to integrate for its duration.</summary>
    public Worksheet SheetAt(double[][] point, IReadOnlyList<(Position Position, double Duration)> starts)
    {
        var sheet = new Worksheet(starts.Count, Array.ConvertAll(point, column => LoopVariables.Each(starts.Count, i => column[starts[i].Position.Row])));
        double[][] coordinates = sheet[Orbit.Coordinates], units = sheet[Orbit.Units], metric = sheet[Recurrence.Metric];
        double[] time = sheet[Orbit.Time], until = sheet[Orbit.Until], isStiff = sheet[Orbit.IsStiff], stepSize = sheet[Orbit.StepSize];
        for (var row = 0; row < starts.Count; row++)
        {
            var (position, duration) = starts[row];
            (time[row], until[row], isStiff[row], stepSize[row]) = (position.Time, position.Time + duration, position.IsStiff, position.StepSize);
            for (var i = 0; i < coordinates.Length; i++)
            {
                (coordinates[i][row], units[i][row], metric[i][row]) = (position.Coordinates[i], position.Units[i], position.Metric[i]);
            }
        }

        sheet.Fill(Recurrence.LastStep, double.PositiveInfinity);
        Recurrence.Reset(sheet, Orbit);
        return sheet;
    }
}

/// <summary>A place on an orbit from which to integrate apart from the rest of its batch. See <see cref="OrbitFields"/>.</summary>
internal sealed record Position(int Row, double Time, double[] Coordinates, double[] Units, double[] Metric, double IsStiff, double StepSize);
