using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>An equilibrium that a search found at a share of a range.</summary>
internal sealed record Seed(double Share, double[] State);

/// <summary>Follows the equilibria over one range: from seeds, and on through every place where two branches meet.</summary>
internal sealed class EquilibriumBranches(Slice slice, Stations stations, Diagram diagram)
{
    /// <summary>A web of n competitors has 2^n branches, and nearly all of them can be invaded.</summary>
    public const int MostBranches = 256;

    private const double MostWork = 4 * Effort.Second;

    private readonly Follower follower = new(slice, [stations], () => new EquilibriumLookout());

    /// <summary>Where a branch of more species has come down to one of fewer, with that larger face.</summary>
    private readonly List<(long Face, Solution Limit)> arrivals = [];
    private readonly Queue<Action> uninvadable = [];
    private readonly Queue<Action> invadable = [];

    /// <summary>Each bifurcation once.</summary>
    public List<Waypoint> Bifurcations { get; } = [];

    /// <summary>Whether to leave out the branches that are invaded wherever they are met.</summary>
    public bool SkipsInvadable { get; init; }

    public void Follow(IEnumerable<Seed> seeds)
    {
        var before = slice.Effort.Spent;
        foreach (var seed in seeds)
        {
            Consider(seed);
        }

        while (uninvadable.TryDequeue(out var next) || (!SkipsInvadable && invadable.TryDequeue(out next)))
        {
            next();
            var allowance = uninvadable.Count > 0 ? 8 : 1;
            if (uninvadable.Count + invadable.Count > 0
                && (diagram.Equilibria.Count >= allowance * MostBranches || slice.Effort.Spent - before > allowance * MostWork))
            {
                diagram.Notes.Add(uninvadable.Count > 0 ? Notes.TooManyBranches : Notes.TooManyInvadableBranches);
                break;
            }
        }
    }

    private void Consider(Seed seed)
    {
        if (EquilibriumCurve.Settle(slice, seed.State, seed.Share) is not { Modes: { } modes } start
            || !Register.AreSame(slice, start.Solution, start.Solution with { Values = seed.State }, 1e-3))
        {
            var note = slice.Model.Jumps ? Notes.RestsOnSwitch : Notes.Continuum;
            diagram.Notes.UnionWith(Stations.IsCheckpoint(seed.Share) ? [note] : []);
            return;
        }

        // On a bifurcation there is no telling which branch is meant, and other seeds will. At a checkpoint it is no chance.
        if (modes.Inner.Any(value => (value - modes.Rest).Magnitude <= 100 * modes.Noise))
        {
            diagram.Notes.UnionWith(Stations.IsCheckpoint(seed.Share) ? [Notes.Continuum] : []);
            return;
        }

        (modes.Invaders == 0 ? uninvadable : invadable).Enqueue(() =>
        {
            if (follower.Known.Find(0, start.Solution) is null)
            {
                Add(follower.Follow(start));
            }
        });
    }

    private void Add(Trail? trail)
    {
        if (trail is not { Branch.Vertices.Count: > 1 })
        {
            return;
        }

        diagram.Equilibria.Add(trail.Branch.Rising());
        foreach (var stop in trail.Stops.Where(stop => stop.Reason == Ending.SpeciesLost))
        {
            arrivals.Add((stop.Last.Solution.Face, stop.Limit!));
            (stop.Last.Modes!.Invaders == 0 ? uninvadable : invadable).Enqueue(() => Descend(stop.Limit!));
        }

        var fresh = new List<Waypoint>();
        foreach (var point in trail.Bifurcations.Where(point => !Bifurcations.Exists(known => IsSame(known, point))))
        {
            Bifurcations.Add(point);
            fresh.Add(point);
        }

        foreach (var point in fresh.Where(point => point.Kind is Bifurcation.Transcritical or Bifurcation.Pitchfork))
        {
            if (point.Invaders != 0)
            {
                (point.Solution.IsUninvadable ? uninvadable : invadable).Enqueue(() => Invade(point));
            }
            else if (diagram.Equilibria.Count < MostBranches && BranchPoint.Beside(point) is { Modes: not null } start
                && start.Share(0) > stations.Low && start.Share(0) < stations.High)
            {
                Add(follower.Follow(start));
            }
        }
    }

    private bool IsSame(Waypoint a, Waypoint b) =>
        a.Kind == b.Kind && a.Invaders == b.Invaders && Register.AreSame(slice, a.Solution, b.Solution);

    /// <summary>Takes up the branch of fewer species on which another has ended.</summary>
    private void Descend(Solution limit)
    {
        var isKnown = Bifurcations.Exists(known => known.Invaders != 0 && Register.AreSame(slice, known.Solution, limit, 1e-5));
        if (!isKnown && limit.Shares[0] > stations.Low + 1e-7 && limit.Shares[0] < stations.High - 1e-7
            && EquilibriumCurve.Settle(slice, limit.Values, limit.Shares[0] - 1e-7) is { } start)
        {
            Add(follower.Follow(start));
        }
    }

    /// <summary>Takes up the branch with the invaders, from where they are very rare.</summary>
    private void Invade(Waypoint point)
    {
        var (smaller, from) = (point.Curve.Face, point.Solution);
        ((EquilibriumCurve)point.Curve).Visit(point.Unknowns);
        var newcomers = Array.FindAll(smaller.Absent, i => Face.Has(InvaderGroups.Fed(smaller, point.Invaders), i));
        var mixture = LinearSystem.NullVector(InvaderGroups.Jacobian(smaller, newcomers), newcomers.Length);
        var face = new Face(slice, smaller.Members | InvaderGroups.Bits(newcomers));
        var held = Array.FindIndex(face.Free, newcomers.Contains);
        if (held < 0 || arrivals.Exists(other => other.Face == face.Members && Register.AreSame(slice, other.Limit, from, 1e-5)))
        {
            return;
        }

        for (var rarity = 1e-6; rarity > 1e-16; rarity *= 1e-3)
        {
            double[] state = [.. from.Values];
            for (var i = 0; i < newcomers.Length; i++)
            {
                state[newcomers[i]] = rarity * slice.Typical[newcomers[0]] * Math.Abs(mixture[i]);
            }

            double[] guess = [.. face.Pick(state), point.Share(0)];
            var start = EquilibriumCurve.Near(face, guess)
                .Correct(guess, [Vectors.Unit(guess.Length, held)], true, isRough: true);
            if (start is { Modes: not null } && Math.Abs(start.Share(0) - point.Share(0)) < 1e-6)
            {
                arrivals.Add((face.Members, from));
                var isInside = start.Share(0) >= stations.Low && start.Share(0) <= stations.High;
                Add(isInside ? follower.Follow(start, (from, Ending.SpeciesLost)) : null);
                return;
            }
        }
    }
}
