using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>
/// Integrates each point to the end time. The span is cut at the ends of the window, so that only the window pays for
/// statistics, and a pass pauses at each sample.
/// </summary>
internal sealed class TrajectoryAnalysis : StagedAnalysis
{
    private const double DefaultRtol = 1e-9;
    private const long DefaultMaxSteps = 10_000_000;

    private readonly StudyDefinition study;
    private readonly OrbitSolver orbits;
    private readonly IReadOnlyList<double> sampleTimes;
    private readonly List<(double Until, Integrator Integrator)> stretches = [];
    private readonly WindowColumns? window;
    private readonly EventLog events;
    private readonly Field[] finals;
    private readonly Field sampleTime = new();
    private readonly Field nearSingularity = new();
    private readonly SheetPass begin;
    private readonly SheetPass report;
    private readonly SampleTable? samples;
    private readonly SheetPass? lastSample;

    public TrajectoryAnalysis(StudyDefinition study, Precision? precision = null)
    {
        this.study = study;
        var end = study.Time.End!.Value;
        orbits = new OrbitSolver(ModelDynamics.Of(study), study.Solver, new(end, DefaultRtol, DefaultMaxSteps), precision);
        if (precision is not { IsSingle: true })
        {
            orbits = orbits.WithCheapestMethod();
        }

        sampleTimes = study.Time.Samples ?? [];
        var count = study.Reported().Length;
        window = study.Time.Window is var (from, to) ? new WindowColumns(count, from, to, study.Model) : null;
        events = new EventLog(study.Model.Events);
        finals = Field.Many(count);
        AddStretches(end);
        samples = sampleTimes.Count == 0 ? null : new SampleTable(study, sampleTimes);
        Tables = DescribeTables();
        lastSample = samples is not null && study.Model.Events.Any(one => one.Stops) ? BuildLastSample() : null;
        (begin, report) = (BuildBegin(), BuildReport());
    }

    protected override IEnumerable<Pass> OwnPasses =>
    [
        begin.Pass, .. stretches.SelectMany(stretch => stretch.Integrator.Passes).Distinct(), report.Pass,
        .. samples is null ? [] : new[] { samples.Pass }, .. lastSample is null ? [] : new[] { lastSample.Pass },
    ];

    public override IEnumerable<string> Notes => Stocks.Notes(ModelDynamics.Of(study));

    protected override Answer Solve(Sheet sheet)
    {
        var table = samples?.Begin(sheet);
        begin.Run(sheet.All);
        window?.Statistics.Reset(sheet.All);
        RowSet Alive(RowSet rows) => rows.WhereWithin(orbits.Fields.StopReason, StopReason.Running, StopReason.Stiff);
        var alive = study.Model.Events is [] ? sheet.All : Alive(sheet.All);
        void Advance(Integrator integrator, double pauseAt)
        {
            alive.Fill(sampleTime, pauseAt);
            integrator.Run(alive);
            using var before = alive;
            alive = Alive(alive);
        }

        var sample = 0;
        foreach (var (until, integrator) in stretches)
        {
            alive.Fill(orbits.Fields.Until, until);
            for (; sample < sampleTimes.Count && sampleTimes[sample] <= until; sample++)
            {
                Advance(integrator, sampleTimes[sample]);
                samples!.Record(table!, sample, alive);
                if (lastSample is not null)
                {
                    using var stopped = sheet.All.WhereIs(orbits.Fields.StopReason, StopReason.Stopped);
                    stopped.Fill(sampleTime, sampleTimes[sample]);
                    lastSample.Run(stopped);
                    samples.Record(table!, sample, stopped);
                }
            }

            Advance(integrator, double.PositiveInfinity);
        }

        report.Run(sheet.All);
        return samples is null ? new Answer(sheet) : new Answer(sheet, samples.Finish(table!));
    }

    private void AddStretches(double end)
    {
        var plain = orbits.Integrator("advance", loop => Observe(loop));
        if (study.Time.Window is var (from, to))
        {
            if (from > 0)
            {
                stretches.Add((from, plain));
            }

            stretches.Add((to, orbits.Integrator("window", loop => Observe(loop, window!.Observer(loop)))));
        }

        if (study.Time.Window?.To != end)
        {
            stretches.Add((end, plain));
        }
    }

    private ResultTable[] DescribeTables()
    {
        var windowColumns = study.Time.Window is null ? [] : study.Columns("min", "max", "mean");
        var points = new ResultTable(
            ResultTable.Points, [PointStatus.Column, .. study.Columns("final"), .. windowColumns, .. events.Columns]);
        return samples is null ? [points] : [points, samples.Table];
    }

    private IStepObserver[] Observe(IntegrationLoop loop, params IStepObserver[] observers)
    {
        loop.Pass.Write(finals, loop.Transform.Evaluate([.. study.Model.States, .. loop.Observed], loop.Time, loop.Start));
        loop.Pass.Write(nearSingularity, GrowsTooFastToPlace(loop).ToNumber());
        observers = [.. observers, events.Observer(loop)];
        return samples is null ? observers : [.. observers, new Sampler(loop, sampleTime, samples.Values)];
    }

    private SheetPass BuildBegin()
    {
        var builder = new PassBuilder("begin");
        var (point, pass, model) = (new PointInputs(builder, study), new SheetPassBuilder(builder), study.Model);
        var opening = orbits.EventsAtStart(point, point.Start);
        orbits.Begin(pass, opening.Coordinates);
        if (model.Events is not [])
        {
            var stops = Cond.Any(model.Events.Select((one, e) => one.Stops & opening.Counts[e] > 0));
            var reported = point.Bind([.. study.Reported().Select(name => model.Find(name)!)]);
            pass.Write(
                orbits.Fields.StopReason, Select(stops, StopReason.Stopped, Select(opening.PilesUp, StopReason.PiledUp, StopReason.Running)));
            pass.Write(finals, Graph.Substitute(reported, [model.Time, .. model.States], [0, .. opening.Coordinates]));
            events.Begin(pass, opening.Counts);
        }

        return pass.Map();
    }

    /// <summary>An orbit that an event has stopped has a sample at that very time, and none later.</summary>
    private SheetPass BuildLastSample()
    {
        var pass = new SheetPassBuilder("last_sample");
        var isAtStop = pass.Read(sampleTime) <= (1 + EventTimes.Margin) * pass.Read(orbits.Fields.Time);
        pass.Write(samples!.Values, Array.ConvertAll(pass.Read(finals), value => Select(isAtStop, value, double.NaN)));
        return pass.Map();
    }

    /// <summary>
    /// Whether a large state doubles within the error that the time of its growth has gathered. A solution that blows
    /// up just at the end time looks like this, and its value has no correct digit.
    /// </summary>
    private static Cond GrowsTooFastToPlace(IntegrationLoop loop)
    {
        if (loop.Options.FixedStep is not null)
        {
            return false;
        }

        var rates = loop.Transform.Rates(loop.Time, loop.Start);
        return Cond.Any(loop.Start.Select((coordinate, i) =>
        {
            var growth = loop.Transform.IsLogarithmic[i] ? rates[i] : rates[i] / coordinate;
            var large = Abs(loop.Transform.State(i, coordinate)) > 1e3 * Max(Abs(loop.Transform.System.Start[i]), 1);
            return large & growth * loop.Time * loop.Options.Rtol > 0.1;
        }));
    }

    private SheetPass BuildReport()
    {
        var pass = new SheetPassBuilder("report");
        var status = Select(pass.Is(nearSingularity), PointStatus.NotFinite, PointStatus.Of(pass.Read(orbits.Fields.StopReason)));
        List<Sym> values = [.. pass.Read(finals), .. window?.Values(pass) ?? [], .. events.Values(pass)];
        pass.Write(Tables[0].Fields, StudyColumns.WithStatus(status, values));
        return pass.Map();
    }
}
