using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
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
        Quantities = study.Reported().Length;
        Orbits = new Orbits(study, community, study.Time.End ?? DefaultEnd, DefaultRtol, DefaultMaxSteps);
        State = Field.Many(community.Size);
        Ignored = Field.Many(community.Size);
        Recurrence = new RecurrenceFields(community.Size);
        Tangent = new TangentFields(community.Size);
        Statistics = new StatisticsFields(Quantities);
        Peaks = new PeakFields(Quantities);

        Survey = Orbits.Integrator("survey", WatchReturns);
        SurveyWithTangent = Orbits.Integrator("tangent", loop => [.. WatchReturns(loop), Perturbation(loop)]);
        Shoot = Orbits.Integrator("shoot", loop => [Bounds(loop), Perturbation(loop)]);
        Measure = Orbits.Integrator("measure", WatchExtremes);

        Equilibria = new EquilibriumKernels(study, community, Ignored);
        var (pass, system) = Equilibria.Begin("proximity");
        Proximity = new Proximity(pass, system, State, Equilibria.Fields.Solution);
        Observation = study.Observe.Count == 0 ? null : study.ObservationPass();
    }

    /// <summary>The number of states and observed expressions.</summary>
    public int Quantities { get; }

    public Orbits Orbits { get; }

    public OrbitFields Orbit => Orbits.Fields;

    public bool[] IsSpecies => Orbits.Community.IsSpecies;

    /// <summary>The gap that the solver's own error can leave over one turn of an orbit.</summary>
    public double Noise => 30 * Orbits.Options.Rtol;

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

    public IEnumerable<Pass> Passes =>
    [
        .. Survey.Passes, .. SurveyWithTangent.Passes, .. Shoot.Passes, .. Measure.Passes,
        .. Equilibria.Passes, Proximity.Pass.Pass, .. Observation is null ? [] : new[] { Observation },
    ];

    /// <summary>What nearly every search needs after its first survey, in that order. Each is built when it is reached.</summary>
    public IEnumerable<Pass> LaterPasses()
    {
        foreach (var pass in Equilibria.Passes.Append(Proximity.Pass.Pass))
        {
            yield return pass;
        }

        yield return Shoot.Usual;
        yield return Measure.Usual;
    }

    /// <summary>
    /// Whether motion of this extent could be the solver's own. Where the rates jump, as at a harvest threshold, an
    /// orbit that should rest on the jump is thrown back and forth across it.
    /// </summary>
    public bool MayBeChatter(Track track, double extent) => !track.Rhythm.IsForced && extent < 100 * Noise;

    /// <summary>A sheet with a row for each stretch, ready to be integrated. It may reuse a spent one.</summary>
    public Worksheet SheetFor(double[][] point, List<Stretch> stretches, Worksheet? spent = null)
    {
        var points = new PointBatch(0, point).Pick([.. stretches.Select(stretch => stretch.Start.Row)]);
        var sheet = spent?.Reuse(points.Count, points.Columns) ?? new Worksheet(points.Count, points.Columns);
        double[][] coordinates = sheet[Orbit.Coordinates], units = sheet[Orbit.Units], metric = sheet[Recurrence.Metric];
        double[] time = sheet[Orbit.Time], until = sheet[Orbit.Until];
        double[] isStiff = sheet[Orbit.IsStiff], stepSize = sheet[Orbit.StepSize];
        for (var row = 0; row < stretches.Count; row++)
        {
            var (start, duration) = stretches[row];
            time[row] = start.Time;
            until[row] = start.Time + duration;
            isStiff[row] = start.IsStiff ? 1 : 0;
            stepSize[row] = start.StepSize;
            for (var i = 0; i < coordinates.Length; i++)
            {
                coordinates[i][row] = start.Coordinates[i];
                units[i][row] = start.Units[i];
                metric[i][row] = start.Metric[i];
            }
        }

        sheet.Fill(Recurrence.LastStep, double.PositiveInfinity);
        Recurrence.Reset(sheet, Orbit);
        return sheet;
    }

    private Envelope Bounds(IntegrationLoop loop) => new(loop, Recurrence.Lowest, Recurrence.Highest);

    private Tangent Perturbation(IntegrationLoop loop) => new(loop, Tangent, Recurrence.Metric);

    private IStepObserver[] WatchReturns(IntegrationLoop loop)
    {
        WriteState(loop);
        return [Bounds(loop), new Recurrence(loop, Recurrence)];
    }

    private IStepObserver[] WatchExtremes(IntegrationLoop loop)
    {
        WriteState(loop);
        var statistics = new Statistics(loop, Statistics);
        return [statistics, new Peaks(loop, statistics, Peaks)];
    }

    private void WriteState(IntegrationLoop loop) =>
        loop.Pass.Write(State, loop.Chart.Evaluate(loop.Chart.System.States, loop.Time, loop.Start));
}
