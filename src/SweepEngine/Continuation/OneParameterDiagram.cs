using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation;

/// <summary>Makes the bifurcation diagram of a slice with one range.</summary>
internal sealed class OneParameterDiagram(ParameterSlice line, StartingSolutions starts)
{
    /// <summary>
    /// As <see cref="DiagramRequest.MostOutputPoints"/>, for cycles, which cost a hundred times as much as equilibria.
    /// </summary>
    public const int MostCycleOutputPoints = 1 << 12;

    /// <summary>Seeds this near the ends catch the branches that only just reach into the range.</summary>
    private const double EndSeedDistance = 1.1e-4;

    /// <summary>A small model gets so many more seeds, evenly spread, since they may find a small isola.</summary>
    private const int ExtraSeeds = 47;

    /// <summary>The golden ratio's fraction, which keeps the extra seeds off round values.</summary>
    private const double ExtraSeedOffset = 0.618034;

    /// <summary>
    /// The seed inside an edge lies at this fraction of it, since a bifurcation may lie at its middle.
    /// </summary>
    private const double EdgeSeedOffset = 0.4142;

    /// <summary>Bifurcations that agree to this, the corrector's tolerance, are one point of the diagram.</summary>
    private const double SamePointTolerance = 1e-9;

    private readonly SweptRange range = line.Ranges[0];

    public Diagram Diagram { get; } = new();

    /// <summary>Those of <see cref="Diagram"/>, in a form that can be followed in a second parameter.</summary>
    public List<CurvePoint> Bifurcations { get; } = [];

    public static Diagram Of(ParameterSlice line, DiagramRequest request, StartingSolutions starts)
    {
        var maker = new OneParameterDiagram(line, starts);
        var diagram = maker.Diagram;
        if (request.BoundariesOnly)
        {
            request.Changes.ForEach(change => diagram.Attempt(() => maker.FollowAround(change)));
        }
        else
        {
            var seeds = maker.SeedParameters([.. request.Changes, .. request.ListChanges]);
            diagram.Attempt(() => maker.FollowEquilibria(seeds, request.MostOutputPoints, request.SolvesForIsolas));
        }

        if (request.FollowsCycles)
        {
            var outputPoints = new OutputPoints(maker.range, maker.range.Steps, MostCycleOutputPoints, []);
            var observed = request.Cycles.Where(cycle => outputPoints.IsOutputLine(cycle.Parameters[0]));
            diagram.Attempt(() => maker.FollowCycles(new CycleBranches(line, outputPoints, starts, diagram), observed));
        }

        if (request.Changes.Exists(change => change.ChangesStableCount && !maker.HasBifurcationNear(change)))
        {
            diagram.Notes.Add(DiagramNotes.Unexplained);
        }

        DiagramNotes.AddMultiple(diagram, maker.Bifurcations);
        return diagram;
    }

    /// <summary>Over the whole range, with a vertex at the seeds and at up to so many of the study's values.</summary>
    public void FollowEquilibria(double[] seeds, int mostOutputPoints, int solvesForIsolas = 0)
    {
        if (line.IsForced)
        {
            return;
        }

        var outputPoints = new OutputPoints(range, range.Steps, mostOutputPoints, seeds);
        var branches = new EquilibriumBranches(line, outputPoints, Diagram) { IsLargeWeb = starts.IsLargeWeb };
        branches.Follow(starts.Equilibria(line, seeds, withInvadable: true));
        if (starts.IsLargeWeb)
        {
            Diagram.Notes.Add(DiagramNotes.TooManyInvadableBranches);
            solvesForIsolas = 0;
        }

        var scanned = ScannedValues(outputPoints, solvesForIsolas / Math.Max(1, starts.SolvesPerPoint));
        if (scanned.Length > 0 && Diagram.Equilibria.Count < EquilibriumBranches.MostBranches)
        {
            branches.FollowUnknown(starts.Equilibria(line, scanned, withInvadable: true));
            Diagram.IsScannedAtEveryValue = scanned.Length == range.Steps - 1;
        }

        Keep(branches.Bifurcations);
    }

    /// <summary>Only near one edge of the grid, and as a rule only the equilibria that matter to the map.</summary>
    public void FollowAround(OutcomeChange change, bool withInvadable = false)
    {
        double[] seeds =
            [change.ParameterAt(range, 0), change.ParameterAt(range, EdgeSeedOffset), change.ParameterAt(range, 1)];
        var (low, high) = change.Surroundings(range);
        var outputPoints = new OutputPoints(range, range.Steps, mostLines: 1, seeds) { Low = low, High = high };
        var branches = new EquilibriumBranches(line, outputPoints, Diagram) { SkipsInvadable = !withInvadable };
        branches.Follow(starts.Equilibria(line, seeds, withInvadable));
        Keep(branches.Bifurcations);
    }

    public void FollowCycles(CycleBranches branches, IEnumerable<ObservedCycle> observed)
    {
        if (line.Model.IsMap)
        {
            if (Bifurcations.Exists(point => point.Kind == Bifurcation.PeriodDoubling) || observed.Any())
            {
                Diagram.Notes.Add(DiagramNotes.CyclesOfMaps);
            }
        }
        else if (line.IsForced && double.IsNaN(line.ForcingPeriod([OutputPoints.Checkpoints[0]])))
        {
            Diagram.Notes.Add(DiagramNotes.ForcingNeverRepeats);
        }
        else
        {
            branches.Follow(Bifurcations, observed);
            Bifurcations.AddRange(branches.Bifurcations);
        }
    }

    private double[] SeedParameters(List<OutcomeChange> changes)
    {
        List<double> seeds = [.. OutputPoints.Checkpoints, EndSeedDistance, 1 - EndSeedDistance];
        if (line.Model.Size <= DiagramLimits.MostSmallStates)
        {
            seeds.AddRange(Enumerable.Range(0, ExtraSeeds).Select(i => (i + ExtraSeedOffset) / ExtraSeeds));
        }

        foreach (var change in changes)
        {
            seeds.Add(change.ParameterAt(range, 0));
            seeds.Add(change.ParameterAt(range, 1));
        }

        return starts.IsLargeWeb ? [.. seeds.Distinct()] : [.. seeds];
    }

    /// <summary>Up to so many of the study's values at which branches have vertices, evenly spread.</summary>
    private static double[] ScannedValues(OutputPoints outputPoints, int most)
    {
        if (most == 0)
        {
            return [];
        }

        double[] all = [.. outputPoints.Between(0, 1).Where(outputPoints.IsOutputLine)];
        var spacing = (all.Length - 1) / most + 1;
        return [.. all.Where((_, i) => i % spacing == 0)];
    }

    private bool HasBifurcationNear(OutcomeChange change)
    {
        var (low, high) = change.Surroundings(range);
        return Diagram.Points.Exists(point => point.Parameters[0] >= low && point.Parameters[0] <= high);
    }

    /// <summary>Species that become able to invade at the same place make one point.</summary>
    private void Keep(List<CurvePoint> found)
    {
        foreach (var point in found)
        {
            Bifurcations.Add(point);
            var solution = point.Solution;
            var place = Diagram.Points.FindIndex(known =>
                known.Kind == point.Kind && KnownSolutions.AreSame(line, known, solution, SamePointTolerance));
            if (place < 0)
            {
                Diagram.Points.Add(solution);
            }
            else
            {
                Diagram.Points[place] = solution with { Invaders = solution.Invaders | Diagram.Points[place].Invaders };
            }
        }
    }
}
