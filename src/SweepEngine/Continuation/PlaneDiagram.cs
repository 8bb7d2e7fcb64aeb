using SweepEngine.Continuation.Curves;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation;

/// <summary>
/// Makes the diagram over two ranges. Its curves start from the bifurcations on a few whole lines of the grid, and then
/// from those on any edge of the grid that shows a change and that no curve crosses yet.
/// </summary>
internal sealed class PlaneDiagram
{
    /// <summary>The curves that change nothing stable, of which a large web has hundreds.</summary>
    private const int MostHiddenCurves = 64;

    private const int MostEdges = 300;

    /// <summary>The edges within this share of one that had no bifurcation are taken to have none either.</summary>
    private const double Neighbourhood = 1.0 / 40;

    private readonly Slice plane;
    private readonly SeedSearch search;
    private readonly Diagram diagram = new();
    private readonly BifurcationCurves curves;

    private PlaneDiagram(Slice plane, SeedSearch search) =>
        (this.plane, this.search, curves) = (plane, search, new(plane, diagram));

    public static Diagram Of(Slice plane, Survey survey, SeedSearch search)
    {
        var maker = new PlaneDiagram(plane, search);
        List<LinePoint> seeds = survey.BoundariesOnly ? [] : [.. Enumerable.Range(0, 2).SelectMany(
            along => Lines(plane.Ranges[1 - along]).SelectMany(across => maker.OnLine(along, across, survey)))];
        maker.Follow(seeds.Where(seed => seed.Point is { Solution.IsUninvadable: true, Curve: not CycleCurve }), int.MaxValue);
        maker.Explain(survey.Changes);
        maker.Follow(seeds.Where(seed => seed.Point is { Solution.IsUninvadable: false, Curve: not CycleCurve }),
            MostHiddenCurves);
        maker.Follow(seeds.Where(seed => seed.Point.Curve is CycleCurve), CycleBranches.MostBranches);
        return maker.diagram;
    }

    /// <summary>
    /// The shares of the whole lines across a range. Most curves reach an edge of the plane, so two run just inside the
    /// edges, on which a parameter is often 0.
    /// </summary>
    public static double[] Lines(SweptRange range)
    {
        var steps = range.GridSteps;
        long[] lines = [1, (long)Math.Round(0.37 * steps), (long)Math.Round(0.66 * steps), steps - 1];
        return [.. lines.Distinct().Select(line => (double)line / steps)];
    }

    private IEnumerable<LinePoint> OnLine(int along, double across, Survey survey)
    {
        var line = plane.Line(along, across);
        var maker = new LineDiagram(line, search);
        maker.FollowEquilibria([.. Stations.Checkpoints.Where((_, i) => i % 3 == 0)], mostListed: 1);
        if (survey.FollowsCycles)
        {
            var observed = survey.Cycles.Where(cycle => cycle.Shares[1 - along] == across)
                .Select(cycle => cycle with { Shares = [cycle.Shares[along]] }).ToList();
            observed = [.. observed.Where((_, i) => i % (observed.Count / 32 + 1) == 0)];
            var stations =
                new Stations(line.Ranges[0], line.Ranges[0].Axis.Count - 1, 1, observed.Select(cycle => cycle.Shares[0]));
            maker.FollowCycles(
                new CycleBranches(line, stations, maker.Diagram) { MostDoublings = 1, MostWork = 2 * Effort.Second }, observed);
        }

        diagram.Notes.UnionWith(
            maker.Diagram.Notes.Intersect([Notes.CyclesOfMaps, Notes.ForcingNeverRepeats, Notes.CycleNotRetraced]));
        return maker.Bifurcations.Select(point => new LinePoint(point, along, across));
    }

    private void Follow(IEnumerable<LinePoint> seeds, int most)
    {
        var (known, spent) = (diagram.Curves.Count, plane.Effort.Spent);
        foreach (var seed in seeds.OrderBy(seed => !seed.Point.Solution.ChangesStability))
        {
            if (diagram.Curves.Count - known >= most || plane.Effort.Spent - spent > 20 * Effort.Second)
            {
                diagram.Notes.Add(Notes.TooManyCurves);
                break;
            }

            if (!curves.Follow(seed) && seed.Point.Solution.ChangesStability)
            {
                diagram.Notes.Add(Notes.CurveNotFollowed);
            }
        }
    }

    private void Explain(List<Change> changes)
    {
        var barren = new List<double[]>();
        var tried = 0;
        foreach (var change in changes)
        {
            var range = plane.Ranges[change.Along];
            double[] Place() =>
                change.Along == 0 ? [change.Share(range, 0.5), change.Across] : [change.Across, change.Share(range, 0.5)];
            bool IsCrossed() =>
                curves.Crosses(change.Along, change.Across, change.Share(range, -1e-3), change.Share(range, 1.001));
            if (IsCrossed() || (Place() is var place
                && barren.Exists(other => Math.Abs(other[0] - place[0]) < Neighbourhood
                    && Math.Abs(other[1] - place[1]) < Neighbourhood)))
            {
                continue;
            }

            if (++tried > MostEdges)
            {
                diagram.Notes.Add(Notes.TooManyCurves);
                break;
            }

            var maker = new LineDiagram(plane.Line(change.Along, change.Across), search);
            maker.FollowAround(change);
            Follow(maker.Bifurcations.Select(point => new LinePoint(point, change.Along, change.Across)), int.MaxValue);
            if (!IsCrossed())
            {
                barren.Add(place);
                var isInside = place.All(share => share is > 0 and < 1);
                diagram.Notes.UnionWith(change.ChangesStableCount && isInside && !curves.Passes(place)
                    ? [Notes.Unexplained]
                    : []);
            }
        }
    }
}
