using SweepEngine.Analyses;
using SweepEngine.Continuation;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A boundary of a map, by its values of the two ranges.</summary>
internal sealed record Polyline(ContourKind Kind, string? Quantity, double[] First, double[] Second);

/// <summary>Traces the boundaries of maps that are never stored. It compiles nothing for a new plan.</summary>
/// <param name="study">An <c>equilibrium</c> study.</param>
/// <param name="analysis">Its analysis.</param>
internal sealed class ViewBoundaries(StudyDefinition study, IAnalysis analysis)
{
    /// <summary>Null for a model that is too large to have boundaries.</summary>
    private readonly DiagramMaker? maker = DiagramLimits.Allow(study) ? new(study, analysis, ranges: 2) : null;

    /// <summary>
    /// The plan's points are computed to find where curves begin, and each curve gets a vertex on each of its lines.
    /// </summary>
    /// <param name="plan">It varies the same names as the study's: two over ranges, and the rest at one value.</param>
    /// <param name="backend">The CPU.</param>
    /// <param name="cancellation">Stops the work.</param>
    public List<Polyline> Trace(Plan plan, IBackend backend, CancellationToken cancellation)
    {
        if (maker is null)
        {
            return [];
        }

        var grid = new ContourGrid(plan);
        using var prober = new Prober(grid, analysis, new Lazy<IBackend>(backend), cancellation);
        var requests = new DiagramRequests(grid, plan);
        requests.FindChanges(prober.Results(), new OutcomeClassifier(prober));
        var request = requests.For(0) with { BoundariesOnly = true };

        Polyline ToPolyline(MapBoundary boundary)
        {
            double[] Values(int k) => [.. boundary.Vertices.Select(at => request.Ranges[k].Value(at.Parameters[k]))];
            return new Polyline(boundary.Family.Kind, boundary.Family.Quantity, Values(0), Values(1));
        }

        List<MapBoundary> Boundaries(IPassRunner runner) =>
            MapBoundary.Of(maker.Make(request, runner, cancellation), request, maker, runner);

        return prober.Map([request], (_, runner) => Boundaries(runner).Select(ToPolyline));
    }
}
