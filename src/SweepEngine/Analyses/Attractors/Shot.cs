using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

internal enum ShotResult
{
    Open,

    /// <summary>There is a cycle here that the orbit is bound for.</summary>
    Closed,

    /// <summary>The orbit's slow spiral has been followed almost to its centre, and met no cycle.</summary>
    Drifted,
    Missed,
}

/// <summary>
/// Newton's method for one closed orbit: it corrects the start and the period until the orbit ends where it began.
/// Near a Hopf point an orbit needs thousands of turns to change its size. While each turn contracts, Newton's moves
/// go the way those turns would, so there they may add up to any distance, a modest one at a time.
/// </summary>
internal sealed class Shot(Track track, Position start, Return guess, Orbits orbits)
{
    /// <summary>As a share of the orbit's extent. A cycle further off than this may not be the one that the orbit is bound for.</summary>
    private const double MostCorrection = 0.15;

    /// <summary>A correction this small leaves an error of about its square.</summary>
    private const double FinalCorrection = 1e-4;

    /// <summary>Multipliers this near 1 belong to a family of closed orbits, which Newton's method cannot choose among.</summary>
    private const double Neutral = 1e-4;
    private const double NeutralClosure = 2e-6;

    /// <summary>On a torus, some return after many turns is always very near.</summary>
    private const int MostNeutralCrossings = 8;

    private const int MostIterations = 6;
    private const int MostDriftIterations = 24;

    /// <summary>An orbit is left to itself for this many legs, and for good if a turn contracts more than this.</summary>
    private const int LegsBeforeDrift = 6;
    private const double SlowContraction = 0.9;

    /// <summary>As shares of the orbit's extent. The second is for where the contraction no longer depends on the size.</summary>
    private const double LongestDrift = 0.2;
    private const double LongestLinearDrift = 0.42;

    private readonly bool mayDrift = guess.Crossing == 1 && track.Legs.Count >= LegsBeforeDrift && !track.Rhythm.IsForced && track.Fading == 0;
    private double corrected;
    private int iterations;

    public Track Track => track;

    public Position Start => start;

    /// <summary>The coordinates whose perturbations count.</summary>
    public int[] Directions { get; } = [.. Enumerable.Range(0, start.Metric.Length).Where(i => start.Metric[i] > 0)];

    public double Period { get; private set; } = guess.Elapsed;

    /// <summary>The size of the orbit last tried. A spiral into an equilibrium shows itself by this shrinking away.</summary>
    public double Extent { get; private set; }

    /// <summary>The largest Floquet multiplier's modulus, leaving out the one along the orbit.</summary>
    public double Multiplier { get; private set; }

    public ShotResult Result { get; private set; }

    /// <param name="end">The coordinates after one period.</param>
    /// <param name="extent">The size of the region covered on the way.</param>
    /// <param name="slope">Their rates there.</param>
    /// <param name="response">How the second coordinate's end moves with the first one's start, by their places in <see cref="Directions"/>.</param>
    public void Update(double[] end, double extent, double[] slope, Func<int, int, double> response)
    {
        Extent = extent;
        var size = Directions.Length;
        var weights = Each(size, k => start.Metric[Directions[k]]);
        var monodromy = Each(size, i => Each(size, j => weights[i] * response(j, i) / weights[j]));
        var gap = Each(size, k => weights[k] * (end[Directions[k]] - start.Coordinates[Directions[k]]));
        var flow = Each(size, k => track.Rhythm.IsForced ? 0 : weights[k] * slope[Directions[k]]);
        var previous = Multiplier;
        Multiplier = SmallMatrix.SpectralRadius(track.Rhythm.IsForced ? monodromy : Across(flow, monodromy));

        // A removed species' logarithm has gone on adding up the growth it would have as an invader.
        var invaded = Enumerable.Range(0, end.Length).Any(i => Faces.Has(track.Fading, i) && orbits.IsLogarithmic(i) && !(end[i] < 0));
        var closure = gap.Select(Math.Abs).DefaultIfEmpty().Max();
        if (++iterations == 1 && Math.Abs(Multiplier - 1) < Neutral && closure <= NeutralClosure * extent && guess.Crossing <= MostNeutralCrossings)
        {
            Result = invaded ? ShotResult.Missed : ShotResult.Closed;
            return;
        }

        var drifts = mayDrift && Multiplier is > SlowContraction and < 1;
        var longest = !drifts ? double.PositiveInfinity : Math.Abs(Multiplier - previous) < 0.1 * (1 - Multiplier) ? LongestLinearDrift : LongestDrift;
        var periodBefore = Period;
        var correction = Multiplier < 1.5 ? Correct(monodromy, flow, gap, weights, longest * extent) : double.NaN;
        corrected += drifts && double.IsFinite(correction) ? 0 : correction;

        // A wrong period slides the end along the orbit, whose bend is then taken for a gap across it.
        var slide = Math.Abs(Period - periodBefore) * flow.Max(Math.Abs);
        Result = Judge(closure, Math.Max(correction, slide), drifts, invaded);
    }

    private ShotResult Judge(double closure, double correction, bool drifts, bool invaded)
    {
        var noise = 30 * orbits.Options.Rtol;
        if (!(corrected <= MostCorrection * Extent + noise && Math.Abs(Period / guess.Elapsed - 1) < 0.2))
        {
            return ShotResult.Missed;
        }

        // The solver's own error, magnified by weak attraction, must not be able to pass for the cycle.
        var resolved = track.Rhythm.IsForced || noise < Extent * Math.Abs(1 - Multiplier);
        var converged = correction <= FinalCorrection * Math.Min(Extent, 1) * Math.Sqrt(Math.Abs(1 - Multiplier))
            || (closure <= noise && correction <= 0.01 * Extent + noise);
        return converged && resolved ? (Multiplier < 1 && !invaded ? ShotResult.Closed : ShotResult.Missed)
            : drifts && (Extent < RestTest.Reach((1 - Multiplier) / (2 * Math.PI)) || !resolved) ? ShotResult.Drifted
            : iterations < (drifts ? MostDriftIterations : MostIterations) ? ShotResult.Open
            : ShotResult.Missed;
    }

    /// <summary>The monodromy matrix followed by the projection across the flow, which replaces its multiplier of 1 by 0.</summary>
    private static double[][] Across(double[] flow, double[][] monodromy)
    {
        var squaredSpeed = flow.Sum(rate => rate * rate);
        var along = Each(flow.Length, j => flow.Select((rate, i) => rate * monodromy[i][j]).Sum() / squaredSpeed);
        return Each(flow.Length, i => Each(flow.Length, j => monodromy[i][j] - flow[i] * along[j]));
    }

    /// <summary>Moves the start across the flow and changes the period, by no more than is allowed, and gives the size of the full move.</summary>
    private double Correct(double[][] monodromy, double[] flow, double[] gap, double[] weights, double longest)
    {
        var size = flow.Length;
        var rows = Each<double[]>(size, i => [.. monodromy[i].Select((entry, j) => entry - (i == j ? 1 : 0)), flow[i], -gap[i]]);
        var move = SmallMatrix.Solve([.. rows, [.. flow, track.Rhythm.IsForced ? 1 : 0, 0]]);
        var largest = Enumerable.Range(0, size).Max(k => Faces.Has(track.Fading, Directions[k]) ? 0 : Math.Abs(move[k]));
        var share = largest > longest ? longest / largest : 1;
        Period += share * move[size];
        for (var k = 0; k < size; k++)
        {
            var i = Directions[k];
            if (!Faces.Has(track.Fading, i))
            {
                var isDensity = orbits.Community.IsSpecies[i] && !orbits.IsLogarithmic(i);
                var change = share * move[k] / weights[k];
                start.Coordinates[i] += isDensity ? Math.Max(change, -0.9 * start.Coordinates[i]) : change;
            }
        }

        return largest;
    }
}
