using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Follows the cycles over one range: from Hopf points, from those that were observed, and on through their bifurcations.
/// </summary>
internal sealed class CycleBranches(Slice slice, Stations stations, Diagram diagram)
{
    public const int MostBranches = 32;

    private const int MostFailedSeeds = 6;
    private const double WorkForSideCascades = Effort.Second;

    private readonly Follower follower = new(slice, [stations], () => new CycleLookout());
    private readonly List<Waypoint> hopfPoints = [];

    /// <summary>The bifurcations at which some branch already begins or ends.</summary>
    private readonly HashSet<Solution> used = new(ReferenceEqualityComparer.Instance);

    /// <summary>What can be seen in nature comes first, in case the work runs out.</summary>
    private readonly PriorityQueue<Action, int> waiting = new();
    private double spentBefore;
    private int added;
    private int failedSeeds;

    /// <summary>A cascade has no end, and each doubling doubles the work.</summary>
    public int MostDoublings { get; init; } = 3;

    public double MostWork { get; init; } = 10 * Effort.Second;

    public List<Waypoint> Bifurcations { get; } = [];

    public void Follow(IEnumerable<Waypoint> ofEquilibria, IEnumerable<ObservedCycle> observed)
    {
        spentBefore = slice.Effort.Spent;
        hopfPoints.AddRange(ofEquilibria.Where(point => point.Kind == Bifurcation.Hopf));
        hopfPoints.ForEach(hopf => Await(hopf, () => Leave(hopf, CycleStarts.AtHopf, Ending.Hopf, 0)));
        foreach (var cycle in observed.OrderBy(cycle => cycle.Period))
        {
            Await(1, () => Retrace(cycle));
        }

        foreach (var share in Stations.Checkpoints.Where((share, i) => i % 3 == 0 && !slice.IsForced))
        {
            Await(2, () => LookFromStart(share));
        }

        while (waiting.TryDequeue(out var next, out _))
        {
            if (diagram.Cycles.Count >= MostBranches || slice.Effort.Spent - spentBefore > MostWork)
            {
                diagram.Notes.Add(Notes.TooManyCycles);
                break;
            }

            next();
        }
    }

    private void Await(Waypoint origin, Action work) => Await(origin.Solution.ChangesStability ? 0 : 2, work);

    private void Await(int rank, Action work) => waiting.Enqueue(work, (rank << 24) + added++);

    private void Leave(Waypoint origin, Func<Waypoint, Waypoint?> first, Ending reason, int doublings, bool isMain = true)
    {
        if (!used.Add(origin.Solution))
        {
            return;
        }

        if (first(origin) is not { } start)
        {
            diagram.Notes.Add(Notes.NoFirstCycle);
        }
        else if (start.Share(0) >= stations.Low && start.Share(0) <= stations.High)
        {
            Add(follower.Follow(start, (Junction(origin, start.Solution), reason)), doublings, isMain);
        }
    }

    /// <summary>The first cascade of a branch is always followed. A chaotic stretch has others without number.</summary>
    private void Double(Waypoint point, int doublings, bool isMain)
    {
        if (doublings < MostDoublings && (isMain || slice.Effort.Spent - spentBefore < WorkForSideCascades))
        {
            Leave(point, CycleStarts.AtDoubling, Ending.PeriodDoubling, doublings + 1, isMain);
        }
        else if (!used.Contains(point.Solution))
        {
            diagram.Notes.Add(Notes.Cascade);
        }
    }

    /// <summary>A bifurcation as a vertex of the branch of cycles that meets it.</summary>
    private static Solution Junction(Waypoint point, Solution beside) => point.Solution with
    {
        Period = point.Solution.Period * (point.Kind == Bifurcation.PeriodDoubling ? 2 : 1),
        Leading = point.Solution.ChangesStability ? 1 : beside.Leading,
        IsListed = false,
    };

    /// <summary>
    /// Where every equilibrium is unstable and no cycle of the species that persist is known, something is missing.
    /// </summary>
    private void LookFromStart(double share)
    {
        var equilibria = diagram.Equilibria.SelectMany(branch => branch.Vertices).Where(at => at.Shares[0] == share).ToList();
        var cycles = follower.Known.At(0, share);
        var richest = equilibria.Where(at => at.Leading.Imaginary != 0).MaxBy(at => long.PopCount(at.Face));
        if (richest is null || equilibria.Exists(at => at.Stability != Stability.Unstable)
            || cycles.Any(cycle => cycle.Face == richest.Face || cycle.Stability == Stability.Stable))
        {
            return;
        }

        // A chaotic orbit comes close to unstable cycles without number.
        if (Settling.FromStart(slice, share) is { Solution.Stability: Stability.Stable } start)
        {
            Add(follower.Follow(start), 0);
        }
        else
        {
            diagram.Notes.Add(Notes.NothingAttracts);
        }
    }

    private void Retrace(ObservedCycle cycle)
    {
        if (follower.Known.At(0, cycle.Shares[0]).Any(cycle.Matches))
        {
            return;
        }

        if (failedSeeds < MostFailedSeeds && cycle.Retrace(slice) is { } start)
        {
            Add(follower.Known.Find(0, start.Solution) is null ? follower.Follow(start) : null, 0);
            return;
        }

        failedSeeds++;
        diagram.Notes.Add(Notes.CycleNotRetraced);
    }

    private void Add(Trail? trail, int doublings, bool isMain = true)
    {
        if (trail is not { Branch: { Vertices.Count: > 1 } branch })
        {
            return;
        }

        var hasDoubled = !isMain;
        foreach (var point in trail.Bifurcations.Where(
            point => Nearest(Bifurcations, point.Solution, point.Kind, 1, 1e-6) is null))
        {
            Bifurcations.Add(point);
            diagram.Points.Add(point.Solution);
            if (point.Kind == Bifurcation.PeriodDoubling)
            {
                var isFirst = point.Solution.ChangesStability && !hasDoubled;
                hasDoubled |= isFirst;
                Await(isFirst ? 0 : 3 + doublings, () => Double(point, doublings, isFirst));
            }
            else if (point.Invaders != 0 && point.Solution.IsUninvadable)
            {
                Await(point, () => Leave(point, CycleStarts.AtInvasion, Ending.SpeciesLost, doublings));
            }
        }

        trail.Stops.ForEach(stop => Arrive(branch.Vertices, stop));
        var first = Homoclinic(branch.Vertices, branch.First);
        branch = branch with { First = first, Last = Homoclinic(Enumerable.Reverse(branch.Vertices), branch.Last) };
        diagram.Cycles.Add(branch is { First: Ending.Range, Last: Ending.Range } ? branch.Rising() : branch);
    }

    /// <summary>Joins a branch that has crept up to a bifurcation to that point itself.</summary>
    private void Arrive(List<Solution> vertices, Stop stop)
    {
        var last = stop.Limit ?? stop.Last.Solution;
        var met = stop.Reason switch
        {
            Ending.Hopf => Nearest(hopfPoints, last, Bifurcation.Hopf, 1, 1e-3),
            Ending.PeriodDoubling => Nearest(Bifurcations, last, Bifurcation.PeriodDoubling, 2, 1e-3),
            Ending.SpeciesLost => Nearest(Bifurcations, last, Bifurcation.Transcritical, 1, 1e-4),
            _ => null,
        };
        if (met is not null && used.Add(met.Solution) && stop.Limit is null)
        {
            vertices.Insert(ReferenceEquals(vertices[0], last) ? 0 : vertices.Count, Junction(met, last));
        }
        else if (met is null && stop.Reason == Ending.PeriodDoubling)
        {
            Await(0, () => Add(CycleStarts.Halved(stop.Last) is { } start ? follower.Follow(start) : null, MostDoublings));
        }
    }

    /// <summary>A branch that could not be followed further may have been near enough to its homoclinic end to show it.</summary>
    private Ending Homoclinic(IEnumerable<Solution> inwards, Ending reason)
    {
        if (reason != Ending.Homoclinic && !(reason >= Ending.Stalled && CycleLookout.IsHomoclinic(inwards, 1e-4)))
        {
            return reason;
        }

        var end = inwards.First();
        (end.Kind, end.ChangesStability) = (Bifurcation.Homoclinic, end.Stability == Stability.Stable);
        diagram.Points.Add(end);
        return Ending.Homoclinic;
    }

    private static Waypoint? Nearest(List<Waypoint> points, Solution cycle, Bifurcation? kind, int turns, double within) => points
        .Where(point => point.Kind == kind && point.Solution.Face == cycle.Face
            && Math.Abs(point.Share(0) - cycle.Shares[0]) < within
            && Math.Abs(turns * point.Solution.Period - cycle.Period) < 10 * within * cycle.Period
            && !cycle.Mean.Where((mean, i) => Math.Abs(mean - point.Solution.Mean[i])
                > 100 * within * (Math.Abs(mean) + cycle.Maximum[i] - cycle.Minimum[i]) + 1e-3 * within).Any())
        .MinBy(point => Math.Abs(point.Share(0) - cycle.Shares[0]));
}
