using SweepEngine.Analyses;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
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
    private const double UsualRtol = 1e-9;

    /// <summary>Rounding leaves nothing to gain beyond this.</summary>
    private const double TightestRtol = 1e-14;

    /// <summary>A spread of which less than this share remains was mostly error.</summary>
    private const double LeastRemainder = 0.25;

    /// <summary>Marks each estimate whose spread is the solver's.</summary>
    /// <param name="study">The study that was run.</param>
    /// <param name="columns">The result that each of a sample's estimates is of.</param>
    /// <param name="samples">The estimates of each sample, after their first reading.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static void Mark(
        StudyDefinition study, string[] columns, IEnumerable<SobolEstimate[]> samples, CancellationToken cancellation)
    {
        if (!study.Analysis.Integrates || study.Model.IsMap)
        {
            return;
        }

        var analysis = AnalysisCatalog.Create(study with { Solver = Tightened(study.Solver) });
        using var backend = new CpuBackend(1);
        using IPassRunner runner = backend.CreateRunner(0, cancellation);
        foreach (var estimates in samples)
        {
            var points = estimates.Where(one => one.Varies).SelectMany(one => one.Witnesses).Distinct().ToList();
            if (points.Count == 0)
            {
                continue;
            }

            var batch = study.Plan.NewBatch(points.Count);
            foreach (var (row, point) in points.Index())
            {
                study.Plan.Fill(batch, row, point, 1);
            }

            var results = analysis.Run(batch, runner)[0].Columns;
            foreach (var (estimate, column) in estimates.Zip(columns).Where(pair => pair.First.Varies))
            {
                var all = results[analysis.Tables[0].IndexOf(column)];
                double[] values = [.. estimate.Witnesses.Select(point => all[points.IndexOf(point)])];

                // The least of values that include NaN is NaN, so a point that fails now proves nothing.
                estimate.IsNoise = values.Max() - values.Min() < LeastRemainder * estimate.Range;
            }
        }
    }

    private static SolverSettings Tightened(SolverSettings solver) => solver with
    {
        Rtol = Math.Max((solver.Rtol ?? UsualRtol) / Tightening, TightestRtol),
        Atol = solver.Atol / Tightening,
        Step = solver.Step / StepShortening,
        SinglePrecision = false,
    };
}
