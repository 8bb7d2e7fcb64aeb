using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Summaries;

/// <summary>
/// Finds the quantities that vary over a sample only by the solver's error. A few points, the two most extreme among
/// them, are computed again more accurately. A true spread stays as it is, and one of errors collapses.
/// </summary>
internal static class SolverNoise
{
    /// <summary>The tolerances are divided by this, and the errors fall about as much.</summary>
    private const double Tightening = 100;

    /// <summary>A fixed step is divided by this, which at the fourth order does about the same.</summary>
    private const double StepShortening = 3;

    /// <summary>Stands for a tolerance that the study leaves to its analysis. No default is tighter.</summary>
    public const double UsualRtol = 1e-9;

    /// <summary>Rounding leaves nothing to gain beyond this.</summary>
    private const double TightestRtol = 1e-14;

    /// <summary>A spread of which less than this share remains was mostly error.</summary>
    private const double LeastRemainder = 0.25;

    /// <summary>Marks each estimate whose spread is the solver's.</summary>
    /// <param name="study">The study that was run.</param>
    /// <param name="columns">The result that each of a sample's estimates is of.</param>
    /// <param name="samples">The estimates of each sample, after their first reading.</param>
    /// <param name="backend">Its workers share the samples.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static void Mark(
        StudyDefinition study,
        string[] columns,
        IEnumerable<SobolEstimate[]> samples,
        Lazy<IBackend> backend,
        CancellationToken cancellation)
    {
        if (!study.Analysis.Integrates || study.Model.IsMap)
        {
            return;
        }

        var analysis = AnalysisCatalog.Create(study with { Solver = Tightened(study.Solver) });
        var varying = samples.Where(estimates => Array.Exists(estimates, one => one.Varies)).ToList();
        using var workers = new WorkerPool(backend.Value, cancellation);
        workers.Run(varying.Count, (sample, runner) =>
        {
            var estimates = varying[sample];
            long[] points = [.. estimates.Where(one => one.Varies).SelectMany(one => one.Witnesses).Distinct()];
            var results = analysis.Run(BatchOf(study.Plan, points), runner)[0].Columns;
            foreach (var (estimate, column) in estimates.Zip(columns).Where(pair => pair.First.Varies))
            {
                var all = results[analysis.Tables[0].IndexOf(column)];
                double[] values = [.. estimate.Witnesses.Select(point => all[Array.IndexOf(points, point)])];

                // The least of values that include NaN is NaN, so a point that fails now proves nothing.
                estimate.IsNoise = values.Max() - values.Min() < LeastRemainder * estimate.Range;
            }
        });
    }

    /// <summary>Some points of a plan, by their numbers.</summary>
    public static PointBatch BatchOf(Plan plan, long[] points)
    {
        var batch = plan.NewBatch(points.Length);
        for (var row = 0; row < points.Length; row++)
        {
            plan.Fill(batch, row, points[row], 1);
        }

        return batch;
    }

    /// <summary>The settings that make about a hundredth of the error.</summary>
    public static SolverSettings Tightened(SolverSettings solver) => solver with
    {
        Rtol = Math.Max((solver.Rtol ?? UsualRtol) / Tightening, TightestRtol),
        Atol = solver.Atol / Tightening,
        Step = solver.Step / StepShortening,
        SinglePrecision = false,
    };
}
