using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Follows one equilibrium along an edge until it can be invaded, changes stability or ceases to exist, and closes in on
/// that place. Newton's method may land on another branch, so a step counts only if solving backwards undoes it.
/// Distances are shares of the edge, measured from the start.
/// </summary>
/// <param name="start">Where it begins.</param>
/// <param name="seed">The equilibrium there.</param>
/// <param name="goal">The fraction of the edge at which it may rest, which may lie on a later edge in line.</param>
/// <param name="resolution">The edge's <see cref="ContourGrid.Resolution"/>.</param>
internal sealed class BranchWalk(Spot start, Equilibrium seed, double goal, double resolution)
{
    private const int MostSteps = 300;

    private readonly double length = Math.Abs(goal - start.Fraction);
    private readonly List<Footprint> trail = [new(0, seed)];
    private double stride = 1;
    private double trial;
    private int steps;
    private int streak;
    private bool hasSlipped;

    /// <summary>
    /// Up to the nearest place at which the branch goes on and acts differently. The leading eigenvalue steers it.
    /// </summary>
    private Bracket? change;

    public Edge Edge => start.Edge;

    public Equilibrium Seed => trail[0].Equilibrium;

    public double Goal => goal;

    /// <summary>The end of the edge that it heads for.</summary>
    public Spot FarEnd => start with { Fraction = goal > start.Fraction ? 1 : 0 };

    public bool Arrived => Covered >= length;

    public bool Stopped { get; private set; }

    /// <summary>Where it stopped.</summary>
    public Spot Stop => At((Covered + trial) / 2);

    /// <summary>The last equilibrium that acted like the seed.</summary>
    public Equilibrium Last => trail[^1].Equilibrium;

    /// <summary>Once it has stopped, the branch just past the stop, or null if there is none.</summary>
    public Equilibrium? Beyond { get; private set; }

    private double Covered => trail[^1].Distance;

    public static void Run(BranchWalk[] walks, BranchSolver solver, IPassRunner runner)
    {
        while ((walks = Array.FindAll(walks, walk => !walk.Stopped && !walk.Arrived && walk.steps < MostSteps)).Length > 0)
        {
            var ahead = solver.Solve(Array.ConvertAll(walks, walk => walk.NextTrial()), runner);
            DropGhosts(walks, ahead, solver, runner);
            var returns = walks.Zip(ahead, (walk, reached) => reached is null ? null : new Start(walk.At(walk.Covered), reached));
            var back = solver.Solve([.. returns.OfType<Start>()], runner, classify: false);
            for (int i = 0, next = 0; i < walks.Length; i++)
            {
                var counts = ahead[i] is { } reached && back[next++] is { } returned && walks[i].IsUndone(reached, returned);
                walks[i].Step(counts ? ahead[i] : null);
            }
        }
    }

    /// <summary>
    /// For solving at this distance past the last good place. Looking back, it starts from further back still, since the
    /// first move away from a fold could land anywhere.
    /// </summary>
    public Start Ahead(double distance) =>
        new(At(Covered + distance), (trail.FindLast(step => step.Distance <= Covered + distance) ?? trail[0]).Equilibrium);

    /// <summary>A walk from this one's goal to the end of the edge. This one must have begun at the other end.</summary>
    public BranchWalk Onwards() => new(At(length), Last, 1 - start.Fraction, resolution);

    /// <summary>
    /// Just past a fold the rates are tiny where the equilibrium was, and an iteration that never settles may end there
    /// by chance. Solving again leaves only a true equilibrium in place.
    /// </summary>
    private static void DropGhosts(BranchWalk[] walks, Equilibrium?[] ahead, BranchSolver solver, IPassRunner runner)
    {
        int[] doubtful = [.. Enumerable.Range(0, walks.Length).Where(i => walks[i].hasSlipped && ahead[i] is not null)];
        var starts = Array.ConvertAll(doubtful, i => new Start(walks[i].At(walks[i].trial), ahead[i]!));
        var again = solver.Solve(starts, runner, classify: false);
        for (var i = 0; i < doubtful.Length; i++)
        {
            var first = starts[i].From;
            ahead[doubtful[i]] = again[i] is { } second && first.Distance(second, first.Scale(second)) < 1e-9 ? first : null;
        }
    }

    private Spot At(double distance) =>
        start with { Fraction = distance == length ? goal : start.Fraction + Math.Sign(goal - start.Fraction) * distance };

    private Start NextTrial()
    {
        var wanted = change is null ? Math.Min(length, ShortOfFold()) : change.IsOpen ? change.Trial : change.High;
        return new Start(At(trial = Math.Min(Covered + stride, wanted)), Last);
    }

    /// <summary>Towards a fold the square of the eigenvalue falls in a straight line, which says how far off it is.</summary>
    private double ShortOfFold()
    {
        if (!hasSlipped || trail is not [.., var before, var last])
        {
            return length;
        }

        var fall = Math.Pow(before.Equilibrium.Growth / last.Equilibrium.Growth, 2) - 1;
        return fall > 0 ? Covered + Math.Max(0.98 * (last.Distance - before.Distance) / fall, 0.9 * resolution) : length;
    }

    private bool IsUndone(Equilibrium reached, Equilibrium returned)
    {
        var scale = Last.Scale(reached);
        return Last.Distance(returned, scale) <= 0.1 * Last.Distance(reached, scale) + 1e-9;
    }

    private void Step(Equilibrium? reached)
    {
        steps++;
        if (reached is not null && reached.ActsLike(Last))
        {
            trail.Add(new Footprint(trial, reached));
            change = trial < change?.High ? change : null;
            change?.Narrow(trial, reached.Growth, isLow: true);
            stride = Math.Min(++streak >= 2 ? 2 * stride : stride, Math.Max(1, length / 16));
        }
        else if (trial - Covered <= resolution)
        {
            (Stopped, Beyond) = (true, reached);
        }
        else if (reached is not null)
        {
            change?.Narrow(trial, reached.Growth, isLow: false);
            change ??= new Bracket(Covered, Last.Growth, trial, reached.Growth, resolution);
        }
        else
        {
            (stride, streak, hasSlipped) = ((trial - Covered) / 2, 0, true);
        }
    }

    private sealed record Footprint(double Distance, Equilibrium Equilibrium);
}
