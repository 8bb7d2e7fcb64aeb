using SweepEngine.Analyses;
using SweepEngine.Continuation;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A boundary of a map, by its values of the two ranges.</summary>
internal sealed record Polyline(ContourKind Kind, string? Quantity, double[] First, double[] Second);

/// <summary>Traces the boundaries of maps that are never stored. It is built once, and compiles nothing for a new plan.</summary>
/// <param name="study">An <c>equilibrium</c> study.</param>
/// <param name="analysis">Its analysis.</param>
internal sealed class ViewBoundaries(StudyDefinition study, IAnalysis analysis)
{
    private readonly DiagramMaker maker = new(study, analysis.Equilibria, ranges: 2);

    /// <summary>
    /// The plan's points are computed to find where curves begin, and each curve gets a vertex on each of its lines.
    /// </summary>
    /// <param name="plan">It varies the same names as the study's, with two ranges and one value of everything else.</param>
    /// <param name="backend">The CPU.</param>
    /// <param name="cancellation">Stops the work.</param>
    public List<Polyline> Trace(Plan plan, IBackend backend, CancellationToken cancellation)
    {
        var grid = new ContourGrid(plan);
        using var prober = new Prober(grid, analysis, new Lazy<IBackend>(backend), cancellation);
        var surveys = new Surveys(grid, plan);
        surveys.FindChanges(prober.Results(), new Outcomes(prober));
        var survey = surveys.At(0) with { BoundariesOnly = true };
        double[] Values(Boundary boundary, int k) =>
            [.. boundary.Vertices.Select(vertex => survey.Ranges[k].Value(vertex.Shares[k]))];
        return prober.Map([survey], (_, runner) => Boundary.Of(maker.Make(survey, runner, cancellation), survey, maker, runner)
            .Select(boundary =>
                new Polyline(boundary.Family.Kind, boundary.Family.Quantity, Values(boundary, 0), Values(boundary, 1))));
    }
}
