using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;
using SweepEngine.Continuation.TwoParameters;

namespace SweepEngine.Continuation;

/// <summary>
/// Makes the bifurcation diagram of a slice with two ranges. Its curves start from the bifurcations on a few whole
/// lines of the grid, and then from those on any edge of the grid that shows a change and that no curve crosses yet.
/// </summary>
internal sealed class TwoParameterDiagram
{
    /// <summary>Two of the whole lines lie near the thirds of a range, but not so as to mirror each other.</summary>
    private const double LowerInnerLine = 0.37, UpperInnerLine = 0.66;

    /// <summary>The curves of equilibria that can be invaded change nothing stable, and a web has hundreds.</summary>
    private const int MostInvadableCurves = 64;

    /// <summary>For each group of seeds, so that a costly group leaves time for the others.</summary>
    private const double MostWork = 20 * WorkCounter.Second;

    /// <summary>A line is only searched for seeds of curves, so a sample of its observed cycles will do.</summary>
    private const int MostObservedCyclesOnLine = 32;

    /// <summary>A line's branches of cycles get a fifth of the usual work, since there are eight lines.</summary>
    private const double MostCycleWorkOnLine = 2 * WorkCounter.Second;

    /// <summary>An edge that is searched gives a curve as a rule, so more than this are not bifurcations.</summary>
    private const int MostEdges = 300;

    /// <summary>For all those edges and their curves together. In a large model it comes before their number.</summary>
    private const double MostWorkOnEdges = 3 * MostWork;

    /// <summary>A curve counts as crossing an edge if it misses by this fraction, as it may at a grid point.</summary>
    private const double EdgeMargin = 1e-3;

    /// <summary>Edges this near one that had no bifurcation are skipped, as they lie along the same jump.</summary>
    private const double BarrenRadius = 1.0 / 40;

    private readonly ParameterSlice plane;
    private readonly StartingSolutions starts;
    private readonly Diagram diagram = new();
    private readonly BifurcationCurves curves;

    private TwoParameterDiagram(ParameterSlice plane, StartingSolutions starts)
    {
        this.plane = plane;
        this.starts = starts;
        curves = new BifurcationCurves(plane, diagram);
    }

    public static Diagram Of(ParameterSlice plane, DiagramRequest request, StartingSolutions starts)
    {
        var maker = new TwoParameterDiagram(plane, starts);
        var seeds = request.BoundariesOnly ? [] : maker.SearchWholeLines(request);
        var ofEquilibria = seeds.FindAll(seed => !seed.IsOfCycles);

        // What shows on the map comes first, in case the work runs out.
        maker.Follow(ofEquilibria.Where(seed => seed.Point.Solution.IsUninvadable));
        maker.Explain(request.Changes, withInvadable: false);
        maker.Follow(ofEquilibria.Where(seed => !seed.Point.Solution.IsUninvadable), MostInvadableCurves);
        maker.Explain(request.ListChanges, withInvadable: true);
        maker.Follow(seeds.Where(seed => seed.IsOfCycles), CycleBranches.MostBranches);
        return maker.diagram;
    }

    /// <summary>
    /// The values of a parameter at which a whole line is searched. Most curves reach an edge of the plane, so two of
    /// the lines run just inside the edges; on the edges themselves a rate is often 0.
    /// </summary>
    public static double[] WholeLines(SweptRange range)
    {
        var steps = range.GridSteps;
        long Nearest(double parameter) => (long)Math.Round(parameter * steps);
        long[] lines = [1, Nearest(LowerInnerLine), Nearest(UpperInnerLine), steps - 1];
        return [.. lines.Distinct().Select(line => (double)line / steps)];
    }

    private List<CurveSeed> SearchWholeLines(DiagramRequest request)
    {
        var seeds = new List<CurveSeed>();
        for (var along = 0; along < 2; along++)
        {
            foreach (var across in WholeLines(plane.Ranges[1 - along]))
            {
                diagram.Attempt(() => seeds.AddRange(SearchLine(along, across, request)));
            }
        }

        return seeds;
    }

    private IEnumerable<CurveSeed> SearchLine(int along, double across, DiagramRequest request)
    {
        var line = plane.Line(along, across);
        var maker = new OneParameterDiagram(line, starts);
        maker.FollowEquilibria(OutputPoints.SparseCheckpoints, mostOutputPoints: 1);
        if (request.FollowsCycles)
        {
            var onLine = request.Cycles.FindAll(cycle => cycle.Parameters[1 - along] == across);
            var spacing = onLine.Count / MostObservedCyclesOnLine + 1;
            var observed = onLine
                .Where((_, i) => i % spacing == 0)
                .Select(cycle => cycle with { Parameters = [cycle.Parameters[along]] })
                .ToList();
            var range = line.Ranges[0];
            var outputPoints =
                new OutputPoints(range, range.Steps, mostLines: 1, observed.Select(cycle => cycle.Parameters[0]));
            var branches = new CycleBranches(line, outputPoints, starts, maker.Diagram)
            {
                MostDoublings = 1,
                MostWork = MostCycleWorkOnLine,
            };
            maker.FollowCycles(branches, observed);
        }

        return SeedsOf(maker, along, across);
    }

    /// <summary>The bifurcations of a line. Those of its notes that tell of missing curves go to the plane.</summary>
    private IEnumerable<CurveSeed> SeedsOf(OneParameterDiagram maker, int along, double across)
    {
        var line = maker.Diagram;
        DiagramNotes.AddUnfinished(line);
        DiagramNotes.AddMultiple(line, maker.Bifurcations);

        // The line's other notes are about its own branches, which are not stored.
        string[] ofPlane = [DiagramNotes.CyclesOfMaps, DiagramNotes.ForcingNeverRepeats, DiagramNotes.CycleNotSolved];
        diagram.Notes.UnionWith(line.Notes.Where(note => ofPlane.Contains(note) || note.Contains(Mishap.Cause)));
        foreach (var (note, at) in line.Omissions)
        {
            diagram.Omissions.Add(new Omission(note, along == 0 ? [at[0], across] : [across, at[0]]));
        }

        if (line.Points.Exists(point => point.Kind == Bifurcation.Homoclinic))
        {
            diagram.Notes.Add(DiagramNotes.HomoclinicCurves);
        }

        return maker.Bifurcations.Select(point => new CurveSeed(point, along, across));
    }

    private void Follow(IEnumerable<CurveSeed> seeds, int mostCurves = int.MaxValue)
    {
        var curvesBefore = diagram.Curves.Count;
        var spentBefore = plane.Work.Spent;
        foreach (var seed in seeds.OrderBy(seed => !seed.Point.Solution.ChangesStability))
        {
            if (diagram.Curves.Count - curvesBefore >= mostCurves || plane.Work.Spent - spentBefore > MostWork)
            {
                diagram.Notes.Add(DiagramNotes.TooManyCurves);
                break;
            }

            diagram.Attempt(() => Follow(seed));
        }
    }

    private void Follow(CurveSeed seed)
    {
        if (!curves.Follow(seed))
        {
            diagram.Notes.Add(
                seed.Point.Solution.ChangesStability
                    ? DiagramNotes.CurveNotFollowed
                    : DiagramNotes.UnstableCurveNotFollowed);
        }
    }

    /// <summary>Looks for a bifurcation on each edge with a change of outcome that no curve accounts for.</summary>
    private void Explain(List<OutcomeChange> changes, bool withInvadable)
    {
        static bool AreNear(double[] a, double[] b) =>
            Math.Abs(a[0] - b[0]) < BarrenRadius && Math.Abs(a[1] - b[1]) < BarrenRadius;

        var barren = new List<double[]>();
        var searched = 0;
        var spentBefore = plane.Work.Spent;
        foreach (var change in changes)
        {
            if (IsCrossed(change, withInvadable))
            {
                continue;
            }

            var along = change.ParameterAt(plane.Ranges[change.Along], 0.5);
            double[] middle = change.Along == 0 ? [along, change.Across] : [change.Across, along];
            if (barren.Exists(other => AreNear(other, middle)))
            {
                continue;
            }

            if (++searched > MostEdges || plane.Work.Spent - spentBefore > MostWorkOnEdges)
            {
                diagram.Notes.Add(DiagramNotes.TooManyCurves);
                break;
            }

            var maker = new OneParameterDiagram(plane.Line(change.Along, change.Across), starts);
            diagram.Attempt(() => maker.FollowAround(change, withInvadable));
            Follow(SeedsOf(maker, change.Along, change.Across));
            if (IsCrossed(change, withInvadable))
            {
                continue;
            }

            barren.Add(middle);
            var isInside = Array.TrueForAll(middle, parameter => parameter is > 0 and < 1);
            if (change.ChangesStableCount && isInside && !curves.PassesNear(middle))
            {
                diagram.Notes.Add(DiagramNotes.Unexplained);
            }
        }
    }

    private bool IsCrossed(OutcomeChange change, bool withInvadable)
    {
        var range = plane.Ranges[change.Along];
        var low = change.ParameterAt(range, -EdgeMargin);
        var high = change.ParameterAt(range, 1 + EdgeMargin);
        return curves.Crosses(change.Along, change.Across, low, high, withInvadable);
    }
}
