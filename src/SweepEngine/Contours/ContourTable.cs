using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Analyses.Slopes;
using SweepEngine.Contours.Boundaries;
using SweepEngine.Input;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Contours;

/// <summary>Makes the <c>contours</c> table, and with its boundaries the tables of <see cref="RunDiagrams"/>.</summary>
internal static class ContourTable
{
    public const string Name = "contours";

    /// <summary>Past this many crossed edges the curves so far are written out, and go on under new numbers.</summary>
    private const int MostCrossings = 1 << 17;

    /// <summary>A few rows of the grid are held in memory, so a row may have this many points.</summary>
    private const long LongestRow = 1 << 20;

    /// <summary>The points that may be computed afresh to refine a coarse grid; fewer for a large model.</summary>
    private const long RefinedPoints = 1 << 17;

    /// <exception cref="InputException">The study asks for isoclines that cannot be made.</exception>
    public static void Check(StudyDefinition study, IAnalysis analysis)
    {
        string[] numeric = [.. analysis.Tables[0].Columns.Where(IsNumeric).Select(column => column.Name)];
        if (study.Contours.FirstOrDefault(request => !numeric.Contains(request.Column)) is { } unknown)
        {
            throw study.ErrorAt(
                ["contours", unknown.Column],
                $"'{unknown.Column}' is not a numeric column of the results. Choose from {string.Join(", ", numeric)}.");
        }

        if (study.Contours.Count > 0 && !Fits(new ContourGrid(study.Plan)))
        {
            throw study.ErrorAt(
                ["contours"],
                $"[contours] allows at most {Numbers.Grouped(LongestRow)} points for each value of the first range. "
                + "Write the lists and the longer range first, or use fewer points.");
        }
    }

    public static void Write(
        StoredRun run,
        IAnalysis analysis,
        Lazy<IBackend> backend,
        CancellationToken cancellation,
        int mostCrossings = MostCrossings)
    {
        var study = run.Study;
        var grid = new ContourGrid(study.Plan);
        var hasDiagrams = study.Analysis.IsAsymptotic;
        var hasContours = study.Analysis.IsSteadyState || study.Contours.Count + study.Hydra.Count > 0;
        if (!Fits(grid) || !(hasDiagrams || hasContours))
        {
            return;
        }

        // Integrating costs too much, and is too rough, to be repeated between the points.
        var solved = !study.Analysis.Integrates;
        var states = study.Model.States.Length;
        grid = solved ? grid.Refined(RefinedPoints / Math.Max(1, states * states / 16)) : grid;
        using var prober = new Prober(grid, analysis, backend, cancellation);
        var results = new GridResults(run, prober, cancellation);
        var search = analysis.Equilibria;
        var boundaries = hasDiagrams ? new RunDiagrams(run, search, prober).Write(results, cancellation) : [];
        if (hasContours)
        {
            using var writer = new ContourWriter(run, grid);
            Trace(Tracers(study, prober, results, solved, boundaries), boundaries, grid, results, writer, mostCrossings);
            writer.Commit();
        }
    }

    private static bool IsNumeric(ResultColumn column) => column.Kind is ColumnKind.Number or ColumnKind.Integer;

    private static bool Fits(ContourGrid grid) => grid.Directions is 1 or 2 && grid.Stride(0) <= LongestRow;

    private static Tracer[] Tracers(
        StudyDefinition study, Prober prober, GridResults results, bool solved, List<ContourCurve> boundaries)
    {
        var spots = boundaries.SelectMany(curve => curve.Spots);
        var zones = study.Hydra.Select(request =>
        {
            var flag = prober.Column(HydraEffects.FlagOf(request));
            var family = new Family(ContourKind.Hydra, results.StoredName(flag));
            int[] slopes = [.. Slope.For(request).Select(slope => prober.Column(slope.Column))];
            return !solved
                ? new InterpolatedHydraTracer(slopes, family)
                : (Tracer)new HydraTracer(prober, flag, family, new Outcomes(prober), spots.ToLookup(spot => spot.Edge));
        });
        var isoclines = study.Contours.Select(request => IsoclineTracer.For(request, prober, results, solved));
        return [.. zones, .. isoclines];
    }

    private static void Trace(
        Tracer[] tracers, List<ContourCurve> boundaries, ContourGrid grid, GridResults results,
            ContourWriter writer, int mostCrossings)
    {
        var scanners = Array.ConvertAll(tracers, tracer => new EdgeScanner(grid, tracer));
        var (firstCell, carried) = (0L, 0);
        void Flush(long endCell)
        {
            var vertices = new List<Vertex>();
            foreach (var (tracer, scanner) in tracers.Zip(scanners))
            {
                vertices.AddRange(tracer.Trace(scanner.Crossings));
                scanner.Crossings.RemoveAll(crossing => crossing.Edge.Start < endCell);
            }

            writer.Add(boundaries, vertices, firstCell, endCell);
            (boundaries, firstCell, carried) = ([], endCell, scanners.Sum(scanner => scanner.Crossings.Count));
        }

        foreach (var batch in tracers.Length == 0
            ? []
            : results.Read([.. tracers.SelectMany(tracer => tracer.Columns).Distinct()]))
        {
            for (var start = 0; start < batch.Count; start += EdgeScanner.Block)
            {
                if (scanners.Sum(scanner => scanner.Crossings.Count) > carried + mostCrossings)
                {
                    // A cell waits for its far edge, which starts a row later.
                    Flush(scanners[0].Scanned - (grid.Directions - 1) * grid.Stride(0));
                }

                var count = Math.Min(EdgeScanner.Block, batch.Count - start);
                Array.ForEach(scanners, scanner => scanner.Add(batch.Columns, start, count));
            }
        }

        Flush(grid.Plan.Count);
    }
}
