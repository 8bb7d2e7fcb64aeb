using SweepEngine.Kernels.Passes;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Follows one equilibrium along an edge until it can be invaded, changes stability or ceases to exist, and closes in on
/// that place. Newton's method may land on another branch, so a step counts only if solving backwards undoes it.
/// </summary>
/// <param name="start">Where it begins.</param>
/// <param name="seed">The equilibrium there.</param>
/// <param name="heading">1 towards the edge's end, or -1 towards its start.</param>
/// <param name="resolution">The edge's <see cref="ContourGrid.Resolution"/>.</param>
internal sealed class BranchWalk(Spot start, Equilibrium seed, int heading, double resolution)
{
    private const int MostSteps = 300;

    /// <summary>The distance to the end of the edge. This and the rest are measured from the start, along the heading.</summary>
    private readonly double length = heading > 0 ? 1 - start.Fraction : start.Fraction;
    private readonly List<(double Covered, Equilibrium Equilibrium)> trail = [(0, seed)];
    private double covered;
    private double stride = 1;
    private double trial;
    private int steps;
    private int streak;

    /// <summary>The nearest place at which the branch is known to go on and to act differently.</summary>
    private double change = double.PositiveInfinity;

    /// <summary>The last equilibrium that acted like the seed.</summary>
    public Equilibrium Last => trail[^1].Equilibrium;

    /// <summary>Once it has stopped, the branch just past the stop, or null if there is none.</summary>
    public Equilibrium? Beyond { get; private set; }

    public bool Stopped { get; private set; }

    public bool Arrived => covered >= length;

    public Edge Edge => start.Edge;

    public int Heading => heading;

    /// <summary>Where it stopped.</summary>
    public Spot Stop => At((covered + trial) / 2);

    public static void Run(BranchWalk[] walks, BranchSolver solver, IPassRunner runner)
    {
        while ((walks = Array.FindAll(walks, walk => !walk.Stopped && !walk.Arrived && walk.steps < MostSteps)).Length > 0)
        {
            var ahead = solver.Solve(Array.ConvertAll(walks, walk => (walk.NextTrial(), walk.Last)), runner);
            int[] landed = [.. Enumerable.Range(0, walks.Length).Where(i => ahead[i] is not null)];
            var back = solver.Solve(Array.ConvertAll(landed, i => (walks[i].At(walks[i].covered), ahead[i]!)), runner, classify: false);
            for (int i = 0, next = 0; i < walks.Length; i++)
            {
                walks[i].Step(ahead[i] is { } reached && back[next++] is { } returned && walks[i].IsUndone(reached, returned) ? reached : null);
            }
        }
    }

    /// <summary>
    /// The place this share of the edge past the last good one, and a start for solving there. Looking back, that is from
    /// further back still, since the first move away from a fold could land anywhere.
    /// </summary>
    public (Spot Spot, Equilibrium From) Ahead(double distance) =>
        (At(covered + distance), trail[Math.Max(0, trail.FindLastIndex(step => step.Covered <= covered + distance))].Equilibrium);

    private Spot At(double distance) => start with { Fraction = distance == length ? (heading + 1) / 2 : start.Fraction + heading * distance };

    private Spot NextTrial()
    {
        var towardsChange = change - covered <= resolution ? change : (covered + change) / 2;
        return At(trial = Math.Min(Math.Min(covered + stride, length), towardsChange));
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
            covered = trial;
            trail.Add((covered, reached));
            change = change > covered ? change : double.PositiveInfinity;
            stride *= ++streak >= 2 ? 2 : 1;
        }
        else if (trial - covered <= resolution)
        {
            (Stopped, Beyond) = (true, reached);
        }
        else if (reached is not null)
        {
            change = trial;
        }
        else
        {
            (stride, streak) = ((trial - covered) / 2, 0);
        }
    }
}
