using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;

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
    private const double NearlyNeutral = 3e-3;
    private const double NeutralClosure = 2e-6;

    /// <summary>On a torus, some return after many turns is always very near.</summary>
    private const int MostNeutralCrossings = 8;

    /// <summary>Near a cycle that attracts, no multiplier is this large.</summary>
    private const double Repelling = 1.5;

    private const int MostIterations = 6;
    private const int MostDriftIterations = 24;

    /// <summary>An orbit is left to itself for this many legs, and for good if a turn contracts more than this.</summary>
    public const int LegsBeforeDrift = 6;
    private const double SlowContraction = 0.9;

    /// <summary>As shares of the orbit's extent. The second is for where the contraction no longer depends on the size.</summary>
    private const double LongestDrift = 0.2;
    private const double LongestLinearDrift = 0.42;

    private readonly bool mayDrift = guess.Crossing == 1 && track.Legs.Count >= LegsBeforeDrift && !track.Rhythm.IsForced && track.Fading == 0;
    private double corrected;
    private int iterations;
    private bool hasMoved;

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

    /// <summary>The gap that the solver's own error can leave over a period.</summary>
    private double Noise => 30 * orbits.Options.Rtol;

    /// <param name="turn">The period just integrated, over <see cref="Directions"/>.</param>
    /// <param name="extent">The size of the region covered on the way.</param>
    /// <param name="invaded">Whether a fading species that was left out would have grown.</param>
    public void Update(Monodromy turn, double extent, bool invaded)
    {
        var (previous, closure) = (Multiplier, Monodromy.Largest(turn.Gap));
        (Extent, Multiplier) = (extent, turn.LargestMultiplier());
        iterations++;
        if (!hasMoved && Math.Abs(Multiplier - 1) < NearlyNeutral && JudgeInPlace(turn, closure, invaded) is { } result)
        {
            Result = result;
            return;
        }

        var move = turn.Correction();
        for (var k = 0; k < Directions.Length; k++)
        {
            move[k] = Faces.Has(track.Fading, Directions[k]) ? 0 : move[k];
        }

        var correction = Monodromy.Largest(move.AsSpan(..^1));
        if (!(Multiplier < Repelling && double.IsFinite(correction)))
        {
            Result = ShotResult.Missed;
            return;
        }

        var drifts = mayDrift && Multiplier is > SlowContraction and < 1;
        var longest = extent * (Math.Abs(Multiplier - previous) < 0.1 * (1 - Multiplier) ? LongestLinearDrift : LongestDrift);
        Apply(move, drifts && correction > longest ? longest / correction : 1);
        corrected += drifts ? 0 : correction;

        // A wrong period slides the end along the orbit, whose bend is then taken for a gap across it.
        var slide = Math.Abs(move[^1]) * Monodromy.Largest(turn.Flow);
        Result = Judge(closure, Math.Max(correction, slide), drifts, invaded);
    }

    /// <summary>
    /// In a family of closed orbits a move would jump to another member. So only the period is corrected, until what
    /// is left of the gap shows whether the orbit closes as it is. Null if it plainly does not.
    /// </summary>
    private ShotResult? JudgeInPlace(Monodromy turn, double closure, bool invaded)
    {
        var isNeutral = Math.Abs(Multiplier - 1) < Neutral && guess.Crossing <= MostNeutralCrossings;
        if (isNeutral && closure <= Math.Max(NeutralClosure, Noise) * Extent)
        {
            return invaded ? ShotResult.Missed : ShotResult.Closed;
        }

        var overshoot = turn.Overshoot();
        if (Math.Abs(overshoot) * Monodromy.Largest(turn.Flow) > 0.5 * closure && iterations < MostIterations)
        {
            Period -= overshoot;
            return Period > 0 ? ShotResult.Open : ShotResult.Missed;
        }

        return isNeutral && closure <= Noise ? ShotResult.Missed : null;
    }

    private ShotResult Judge(double closure, double correction, bool drifts, bool invaded)
    {
        if (!(corrected <= MostCorrection * Extent + Noise && Math.Abs(Period / guess.Elapsed - 1) < 0.2))
        {
            return ShotResult.Missed;
        }

        // The solver's own error, magnified by weak attraction, must not be able to pass for the cycle.
        var resolved = track.Rhythm.IsForced || Noise < Extent * Math.Abs(1 - Multiplier);
        var converged = correction <= FinalCorrection * Math.Min(Extent, 1) * Math.Sqrt(Math.Abs(1 - Multiplier))
            || (closure <= Noise && correction <= 0.01 * Extent + Noise);
        return converged && resolved ? (Multiplier < 1 && !invaded ? ShotResult.Closed : ShotResult.Missed)
            : drifts && (Extent < RestTest.Reach((1 - Multiplier) / (2 * Math.PI)) || !resolved) ? ShotResult.Drifted
            : iterations < (drifts ? MostDriftIterations : MostIterations) ? ShotResult.Open
            : ShotResult.Missed;
    }

    private void Apply(double[] move, double share)
    {
        hasMoved = true;
        Period += share * move[^1];
        for (var k = 0; k < Directions.Length; k++)
        {
            var i = Directions[k];
            var isDensity = orbits.Community.IsSpecies[i] && !orbits.IsLogarithmic(i);
            var change = share * move[k] / start.Metric[i];
            start.Coordinates[i] += isDensity ? Math.Max(change, -0.9 * start.Coordinates[i]) : change;
        }
    }
}
