using System.Numerics.Tensors;
using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>
/// Integrates each point to the end time. The span is cut at the ends of the window, so that only the window pays for
/// statistics, and a pass pauses at each sample.
/// </summary>
internal sealed class TrajectoryAnalysis : IAnalysis
{
    private const double DefaultRtol = 1e-9;
    private const long DefaultMaxSteps = 10_000_000;

    private readonly StudyDefinition study;
    private readonly Orbits orbits;
    private readonly IReadOnlyList<double> sampleTimes;
    private readonly List<(double Until, Integrator Integrator)> stretches = [];
    private readonly StatisticsFields statistics;
    private readonly Field[] finals;
    private readonly Field[] sampled;
    private readonly Field sampleTime = new();
    private readonly Field nearSingularity = new();

    public TrajectoryAnalysis(StudyDefinition study, Precision? precision = null)
    {
        this.study = study;
        var end = study.Time.End!.Value;
        orbits = new Orbits(study, new Community(study), end, DefaultRtol, DefaultMaxSteps, precision);
        sampleTimes = study.Time.Samples ?? [];
        var count = study.Reported().Length;
        statistics = new StatisticsFields(count);
        finals = Field.Many(count);
        sampled = Field.Many(count);
        AddStretches(end);
        Tables = DescribeTables();
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => stretches.SelectMany(stretch => stretch.Integrator.Passes).Distinct();

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var sheet = new Worksheet(batch.Count, batch.Columns);
        orbits.Begin(sheet, study.InitialState(batch.Columns));
        statistics.Reset(sheet);
        var samples = new SampleTable(batch.Count, sampleTimes, sampled.Length);
        var outcome = sheet[orbits.Fields.Outcome];
        var alive = sheet.AllRows;
        void Advance(Integrator integrator, double pauseAt)
        {
            sheet.Fill(sampleTime, pauseAt);
            integrator.Run(runner, sheet, alive);
            alive = alive.Where(row => !Outcome.IsFailure(outcome[row]));
        }

        var sample = 0;
        foreach (var (until, integrator) in stretches)
        {
            sheet.Fill(orbits.Fields.Until, until);
            for (; sample < sampleTimes.Count && sampleTimes[sample] <= until; sample++)
            {
                Advance(integrator, sampleTimes[sample]);
                samples.Record(sample, sheet[sampled], alive);
            }

            Advance(integrator, double.PositiveInfinity);
        }

        return sampleTimes.Count == 0 ? [Points(sheet)] : [Points(sheet), samples.Rows];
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

            stretches.Add((to, orbits.Integrator("window", loop => Observe(loop, new Statistics(loop, statistics)))));
        }

        if (study.Time.Window?.To != end)
        {
            stretches.Add((end, plain));
        }
    }

    private ResultTable[] DescribeTables()
    {
        var windowColumns = study.Time.Window is null ? [] : study.Columns("min", "max", "mean");
        var points = new ResultTable(ResultTable.Points, [PointStatus.Column, .. study.Columns("final"), .. windowColumns]);
        if (sampleTimes.Count == 0)
        {
            return [points];
        }

        return [points, new("samples", [new("t"), .. study.Columns("t")], sampleTimes.Count)];
    }

    private IStepObserver[] Observe(IntegrationLoop loop, params IStepObserver[] observers)
    {
        loop.Pass.Write(finals, loop.Chart.Evaluate([.. study.Model.States, .. loop.Observed], loop.Time, loop.Start));
        loop.Pass.Write(nearSingularity, GrowsTooFastToPlace(loop).ToNumber());
        return sampleTimes.Count == 0 ? observers : [.. observers, new Sampler(loop, sampleTime, sampled)];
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

        var rates = loop.Chart.Rates(loop.Time, loop.Start);
        return Cond.Any(loop.Start.Select((coordinate, i) =>
        {
            var growth = loop.Chart.IsLogarithmic[i] ? rates[i] : rates[i] / coordinate;
            var large = Abs(loop.Chart.State(i, coordinate)) > 1e3 * Max(Abs(loop.Chart.System.Start[i]), 1);
            return large & growth * loop.Time * loop.Options.Rtol > 0.1;
        }));
    }

    private ResultRows Points(Worksheet sheet)
    {
        var outcome = sheet[orbits.Fields.Outcome];
        var singular = sheet[nearSingularity];
        var status = new double[sheet.Count];
        for (var row = 0; row < sheet.Count; row++)
        {
            status[row] = singular[row] != 0 ? PointStatus.NotFinite : Orbits.StatusOf(outcome[row]);
        }

        List<double[]> columns = [.. sheet[finals]];
        if (study.Time.Window is var (from, to))
        {
            for (var i = 0; i < finals.Length; i++)
            {
                var mean = sheet[statistics.Integral[i]];
                TensorPrimitives.Divide(mean, to - from, mean);
                double[] minimum = sheet[statistics.Minimum[i]], maximum = sheet[statistics.Maximum[i]];

                // The integral of a density that has underflowed is not quite 0.
                TensorPrimitives.Min<double>(mean, maximum, mean);
                TensorPrimitives.Max<double>(mean, minimum, mean);
                columns.AddRange(minimum, maximum, mean);
            }
        }

        StudyColumns.NullFailures(status, columns, sheet.Count);
        return new ResultRows(sheet.Count, [status, .. columns]);
    }
}
