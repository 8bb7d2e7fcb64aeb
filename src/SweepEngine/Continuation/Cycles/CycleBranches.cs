using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Follows the cycles in one parameter: from Hopf points, from those that the attractor search found, and by branch
/// switching at their own bifurcations.
/// </summary>
internal sealed class CycleBranches(
    ParameterSlice slice, OutputPoints outputPoints, StartingSolutions starts, Diagram diagram)
{
    /// <summary>A chaotic model has branches without number, and a picture of more could not be read.</summary>
    public const int MostBranches = 32;

    /// <summary>Once so many observed cycles could not be solved, the rest are not tried, as each costs much.</summary>
    private const int MostFailedSeeds = 6;

    /// <summary>A branch's first cascade is always followed, and others only until this much work is done.</summary>
    private const double WorkForSideCascades = WorkCounter.Second;

    /// <summary>Two bifurcations of cycles that agree to this, the corrector's tolerance, are the same.</summary>
    private const double SamePointTolerance = 1e-6;

    /// <summary>
    /// A branch stops short of a Hopf point or period doubling, where it is singular, but within this.
    /// </summary>
    private const double StoppedShortTolerance = 1e-3;

    /// <summary>
    /// The end at which a species is lost is extrapolated, and is within this of its transcritical point.
    /// </summary>
    private const double ExtrapolatedTolerance = 1e-4;

    /// <summary>
    /// Periods and means move faster than the parameter near a bifurcation, so they get more tolerance.
    /// </summary>
    private const double PeriodFactor = 10, MeanFactor = 100;

    /// <summary>The part of the tolerance that is absolute, for a quantity that is 0 all round the cycle.</summary>
    private const double AbsoluteFactor = 1e-3;

    /// <summary>A branch that could not be followed further is homoclinic on ten times the usual tolerance.</summary>
    private const double StalledHomoclinicTolerance = 1e-4;

    // What can be seen in nature comes first, in case the work runs out. Side cascades come last, level by level.
    private const int StableRank = 0, ObservedRank = 1, UnstableRank = 2, SideCascadeRank = 3;

    private readonly CurveFollower follower = new(slice, [outputPoints], () => new CycleTestFunctions());
    private readonly List<CurvePoint> hopfPoints = [];

    /// <summary>The bifurcations at which some branch already begins or ends.</summary>
    private readonly HashSet<Solution> used = new(ReferenceEqualityComparer.Instance);
    private readonly PriorityQueue<Action, int> waiting = new();
    private double spentBefore;
    private int enqueued;
    private int failedSeeds;

    /// <summary>A cascade has no end, and each doubling doubles the work.</summary>
    public int MostDoublings { get; init; } = 3;

    /// <summary>For all branches together, which is about as long as a user will wait for one diagram.</summary>
    public double MostWork { get; init; } = 10 * WorkCounter.Second;

    public List<CurvePoint> Bifurcations { get; } = [];

    private double Spent => slice.Work.Spent - spentBefore;

    public void Follow(IEnumerable<CurvePoint> ofEquilibria, IEnumerable<ObservedCycle> observed)
    {
        spentBefore = slice.Work.Spent;
        hopfPoints.AddRange(ofEquilibria.Where(point => point.Kind == Bifurcation.Hopf));
        foreach (var hopf in hopfPoints)
        {
            Enqueue(RankOf(hopf), () => SwitchAt(hopf, CycleBranchSwitching.AtHopf, Ending.Hopf, doublings: 0));
        }

        foreach (var cycle in observed.OrderBy(cycle => cycle.Period))
        {
            Enqueue(ObservedRank, () => FollowObserved(cycle));
        }

        if (!slice.IsForced)
        {
            foreach (var parameter in OutputPoints.SparseCheckpoints)
            {
                Enqueue(UnstableRank, () => SeekMissingAttractor(parameter));
            }
        }

        while (waiting.TryDequeue(out var next, out _))
        {
            if (diagram.Cycles.Count >= MostBranches || Spent > MostWork)
            {
                diagram.Notes.Add(DiagramNotes.TooManyCycles);
                break;
            }

            diagram.Attempt(next);
        }
    }

    private static int RankOf(CurvePoint origin) => origin.Solution.ChangesStability ? StableRank : UnstableRank;

    /// <summary>A bifurcation as a vertex of the branch of cycles that is born there.</summary>
    private static Solution Junction(CurvePoint point, Solution beside) => point.Solution with
    {
        Period = point.Solution.Period * TurnsAfter(point.Kind),
        Leading = point.Solution.ChangesStability ? 1 : beside.Leading,
        IsAtStudyValue = false,
    };

    /// <summary>How many times a cycle that is born at a bifurcation goes round in one period.</summary>
    private static int TurnsAfter(Bifurcation? kind) => kind == Bifurcation.PeriodDoubling ? 2 : 1;

    /// <summary>The nearest bifurcation of a kind that lies within a tolerance of a cycle of so many turns.</summary>
    private static CurvePoint? Nearest(
        List<CurvePoint> points, Solution cycle, Bifurcation? kind, double tolerance, int turns = 1)
    {
        double Distance(CurvePoint point) => Math.Abs(point.Parameter(0) - cycle.Parameters[0]);

        bool MeanDiffers(Solution point, int i)
        {
            var size = Math.Abs(cycle.Mean[i]) + cycle.Maximum[i] - cycle.Minimum[i];
            return Math.Abs(cycle.Mean[i] - point.Mean[i]) > MeanFactor * tolerance * size + AbsoluteFactor * tolerance;
        }

        bool Matches(CurvePoint point) =>
            point.Kind == kind
            && point.Solution.Face == cycle.Face
            && Distance(point) < tolerance
            && Math.Abs(turns * point.Solution.Period - cycle.Period) < PeriodFactor * tolerance * cycle.Period
            && !Enumerable.Range(0, cycle.Mean.Length).Any(i => MeanDiffers(point.Solution, i));

        return points.Where(Matches).MinBy(Distance);
    }

    /// <summary>
    /// The rank is in the priority's high bits and the arrival in its low ones, so ties keep their order.
    /// </summary>
    private void Enqueue(int rank, Action work) => waiting.Enqueue(work, (rank << 24) + enqueued++);

    /// <summary>Follows the branch that is born at a bifurcation, unless one begins or ends there already.</summary>
    private void SwitchAt(
        CurvePoint origin, Func<CurvePoint, CurvePoint?> firstCycle, Ending reason, int doublings, bool isMain = true)
    {
        if (!used.Add(origin.Solution))
        {
            return;
        }

        if (firstCycle(origin) is not { } start)
        {
            diagram.Notes.Add(DiagramNotes.NoFirstCycle);
        }
        else if (outputPoints.IsInRange(start.Parameter(0)))
        {
            Add(follower.Follow(start, (Junction(origin, start.Solution), reason)), doublings, isMain);
        }
    }

    private void SwitchAtDoubling(CurvePoint point, int doublings, bool isMain)
    {
        if (doublings < MostDoublings && (isMain || Spent < WorkForSideCascades))
        {
            SwitchAt(point, CycleBranchSwitching.AtPeriodDoubling, Ending.PeriodDoubling, doublings + 1, isMain);
        }
        else if (!used.Contains(point.Solution))
        {
            diagram.Notes.Add(DiagramNotes.Cascade);
        }
    }

    /// <summary>
    /// Where every equilibrium is unstable, one is a focus, and no cycle accounts for that, an attractor is missing. It
    /// may be a cycle whose Hopf point lies outside the range.
    /// </summary>
    private void SeekMissingAttractor(double parameter)
    {
        var equilibria = diagram.Equilibria
            .SelectMany(branch => branch.Vertices)
            .Where(vertex => vertex.Parameters[0] == parameter)
            .ToList();
        var focus = equilibria
            .Where(vertex => vertex.Leading.Imaginary != 0)
            .MaxBy(vertex => long.PopCount(vertex.Face));
        var cycles = follower.Known.At(0, parameter);
        if (focus is null
            || equilibria.Exists(vertex => vertex.Stability != Stability.Unstable)
            || cycles.Any(cycle => cycle.Face == focus.Face || cycle.Stability == Stability.Stable))
        {
            return;
        }

        // Only a stable one is taken, since a chaotic orbit comes close to unstable cycles without number.
        if (CycleFromOrbit.FromInitialState(slice, parameter) is { Solution.Stability: Stability.Stable } start)
        {
            Add(follower.Follow(start), doublings: 0);
        }
        else
        {
            diagram.Notes.Add(DiagramNotes.NothingAttracts);
        }
    }

    private void FollowObserved(ObservedCycle cycle)
    {
        if (follower.Known.At(0, cycle.Parameters[0]).Any(cycle.Matches))
        {
            return;
        }

        if (failedSeeds >= MostFailedSeeds || starts.Cycle(slice, cycle) is not { } start)
        {
            failedSeeds++;
            diagram.Notes.Add(DiagramNotes.CycleNotSolved);
        }
        else if (follower.Known.Find(0, start.Solution) is null)
        {
            Add(follower.Follow(start), doublings: 0);
        }
    }

    /// <summary>Keeps a branch, and queues the branches that are born on it.</summary>
    /// <param name="followed">The branch, or null if it was known.</param>
    /// <param name="doublings">How many period doublings led to it.</param>
    /// <param name="isMain">Whether each of those was the first on its branch at which a stable cycle doubled.</param>
    private void Add(FollowedBranch? followed, int doublings, bool isMain = true)
    {
        if (followed is not { Branch: { Vertices.Count: > 1 } branch })
        {
            return;
        }

        var seeksMainDoubling = isMain;
        foreach (var point in followed.Bifurcations)
        {
            if (Nearest(Bifurcations, point.Solution, point.Kind, SamePointTolerance) is not null)
            {
                continue;
            }

            Bifurcations.Add(point);
            diagram.Points.Add(point.Solution);
            if (point.Kind == Bifurcation.PeriodDoubling)
            {
                var isMainDoubling = seeksMainDoubling && point.Solution.ChangesStability;
                seeksMainDoubling &= !isMainDoubling;
                var rank = isMainDoubling ? StableRank : SideCascadeRank + doublings;
                Enqueue(rank, () => SwitchAtDoubling(point, doublings, isMainDoubling));
            }
            else if (point.Invaders != 0 && point.Solution.IsUninvadable)
            {
                Enqueue(RankOf(point), () =>
                    SwitchAt(point, CycleBranchSwitching.AtInvasion, Ending.SpeciesLost, doublings));
            }
            else if (point.Invaders != 0)
            {
                diagram.Omit(DiagramNotes.InvadableCycles, point.Solution);
            }
            else if (point.Kind == Bifurcation.Pitchfork)
            {
                diagram.Omit(DiagramNotes.BranchPointOfCycles, point.Solution);
            }
        }

        followed.Ends.ForEach(end => JoinEnd(branch.Vertices, end));
        var first = MarkIfHomoclinic(branch.Vertices, branch.First);
        var last = MarkIfHomoclinic(Enumerable.Reverse(branch.Vertices), branch.Last);
        branch = branch with { First = first, Last = last };

        // A branch that is born at a bifurcation runs from there.
        diagram.Cycles.Add(first == Ending.Range && last == Ending.Range ? branch.Rising() : branch);
    }

    /// <summary>Joins a branch that has stopped just short of a bifurcation to that point itself.</summary>
    private void JoinEnd(List<Solution> vertices, BranchEnd end)
    {
        var last = end.Limit ?? end.Last.Solution;
        var met = end.Reason switch
        {
            Ending.Hopf => Nearest(hopfPoints, last, Bifurcation.Hopf, StoppedShortTolerance),
            Ending.PeriodDoubling =>
                Nearest(Bifurcations, last, Bifurcation.PeriodDoubling, StoppedShortTolerance, turns: 2),
            Ending.SpeciesLost => Nearest(Bifurcations, last, Bifurcation.Transcritical, ExtrapolatedTolerance),
            _ => null,
        };
        if (met is not null)
        {
            var isNewlyUsed = used.Add(met.Solution);
            if (isNewlyUsed && end.Limit is null)
            {
                vertices.Insert(ReferenceEquals(vertices[0], last) ? 0 : vertices.Count, Junction(met, last));
            }
        }
        else if (end.Reason == Ending.PeriodDoubling)
        {
            Enqueue(StableRank, () => FollowHalved(end.Last));
        }
    }

    /// <summary>Takes up the branch of half the period, from which a doubled one proves to have been born.</summary>
    private void FollowHalved(CurvePoint doubled)
    {
        if (CycleBranchSwitching.Halved(doubled) is { } start)
        {
            Add(follower.Follow(start), MostDoublings);
        }
        else
        {
            diagram.Notes.Add(DiagramNotes.NoFirstCycle);
        }
    }

    /// <summary>Makes a homoclinic end a bifurcation of the diagram, and gives the reason for the end.</summary>
    /// <param name="inwards">The branch's cycles, from that end.</param>
    /// <param name="reason">Why it was not followed further.</param>
    private Ending MarkIfHomoclinic(IEnumerable<Solution> inwards, Ending reason)
    {
        var isUnfinished = reason >= Ending.Stalled;
        var isHomoclinic = reason == Ending.Homoclinic
            || (isUnfinished && CycleTestFunctions.IsHomoclinic(inwards, StalledHomoclinicTolerance));
        if (!isHomoclinic)
        {
            return reason;
        }

        var end = inwards.First();
        end.Kind = Bifurcation.Homoclinic;
        end.ChangesStability = end.Stability == Stability.Stable;
        diagram.Points.Add(end);
        return Ending.Homoclinic;
    }
}
