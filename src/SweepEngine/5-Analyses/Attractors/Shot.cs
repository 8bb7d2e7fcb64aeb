using SweepEngine.Analyses.Structure;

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
/// go the way those turns would, so there they may drift any distance, a modest one at a time.
/// </summary>
/// <param name="track">The orbit.</param>
/// <param name="start">Where it now is. The shot moves this.</param>
/// <param name="guess">The return that suggests a period.</param>
/// <param name="noise">See <see cref="AttractorKernels.Noise"/>.</param>
internal sealed class Shot(Track track, Position start, Return guess, double noise)
{
    /// <summary>An orbit is left to itself for this many legs, and for good if its multiplier is below the second.</summary>
    public const int LegsBeforeDrift = 6;
    private const double SlowContraction = 0.9;

    /// <summary>As shares of the extent. The second is for where the contraction no longer depends on the size.</summary>
    private const double LongestDrift = 0.2;
    private const double LongestLinearDrift = 0.42;

    /// <summary>As shares of the extent and the period. A cycle further off may not be the one the orbit is bound for.</summary>
    private const double MostCorrection = 0.15;
    private const double MostPeriodChange = 0.2;

    /// <summary>A correction this small leaves an error of about its square.</summary>
    private const double FinalCorrection = 1e-4;

    /// <summary>A multiplier this near 1 marks a family of closed orbits. The second allows for a rough period.</summary>
    private const double Neutral = 1e-4;
    private const double NearlyNeutral = 3e-3;

    /// <summary>As a share of the extent, how well a member of such a family must close.</summary>
    private const double NeutralClosure = 2e-6;

    /// <summary>On a torus, some return after many turns is always very near.</summary>
    private const int MostNeutralCrossings = 8;

    /// <summary>Near a cycle that attracts, no multiplier is this large.</summary>
    private const double Repelling = 1.5;

    private const int MostIterations = 6;
    private const int MostDriftIterations = 24;

    private readonly bool mayDrift =
        guess.Crossing == 1 && track.Legs.Count >= LegsBeforeDrift && !track.Rhythm.IsForced && track.Fading == 0;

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

    /// <summary>The largest Floquet multiplier's modulus.</summary>
    public double Multiplier { get; private set; }

    public ShotResult Result { get; private set; }

    private bool Drifts => mayDrift && Multiplier is > SlowContraction and < 1;

    /// <param name="turn">The period just integrated, over <see cref="Directions"/>.</param>
    /// <param name="extent">The size of the region covered on the way.</param>
    /// <param name="invaded">Whether a fading species that was left out would have grown.</param>
    public void Update(Monodromy turn, double extent, bool invaded)
    {
        var previousMultiplier = Multiplier;
        Multiplier = turn.LargestMultiplier();
        Extent = extent;
        iterations++;
        Result = JudgeInPlace(turn) ?? Correct(turn, previousMultiplier);
        if (Result == ShotResult.Closed && invaded)
        {
            Result = ShotResult.Missed;
        }
    }

    /// <summary>
    /// In a family of closed orbits a move would jump to another member. So only the period is corrected, until what
    /// is left of the gap shows whether the orbit closes as it is. Null if this is plainly no such orbit.
    /// </summary>
    private ShotResult? JudgeInPlace(Monodromy turn)
    {
        if (hasMoved || !(Math.Abs(Multiplier - 1) < NearlyNeutral))
        {
            return null;
        }

        var isNeutral = Math.Abs(Multiplier - 1) < Neutral && guess.Crossing <= MostNeutralCrossings;
        if (isNeutral && turn.Closure <= Math.Max(NeutralClosure, noise) * Extent)
        {
            return ShotResult.Closed;
        }

        if (Math.Abs(turn.Overshoot) * turn.Speed > 0.5 * turn.Closure && iterations < MostIterations)
        {
            Period -= turn.Overshoot;
            return Period > 0 ? ShotResult.Open : ShotResult.Missed;
        }

        // Here Newton's equations are singular, or their right side is noise: the orbit must close by itself.
        return Math.Abs(Multiplier - 1) < 3 * noise || (isNeutral && turn.Closure <= noise) ? ShotResult.Missed : null;
    }

    private ShotResult Correct(Monodromy turn, double previousMultiplier)
    {
        var move = turn.Correction();
        for (var k = 0; k < Directions.Length; k++)
        {
            move[k] = Faces.Has(track.Fading, Directions[k]) ? 0 : move[k];
        }

        var correction = Monodromy.Largest(move.AsSpan(..^1));
        if (!(Multiplier < Repelling && double.IsFinite(correction)))
        {
            return ShotResult.Missed;
        }

        if (Drifts)
        {
            var isLinear = Math.Abs(Multiplier - previousMultiplier) < 0.1 * (1 - Multiplier);
            Move(move, Math.Min(1, Extent * (isLinear ? LongestLinearDrift : LongestDrift) / correction));
        }
        else
        {
            Move(move, 1);
            corrected += correction;
        }

        // A wrong period slides the end along the orbit, whose bend is then taken for a gap across it.
        var slide = Math.Abs(move[^1]) * turn.Speed;
        return Judge(turn.Closure, Math.Max(correction, slide));
    }

    private ShotResult Judge(double closure, double correction)
    {
        if (!(corrected <= MostCorrection * Extent + noise && Math.Abs(Period / guess.Elapsed - 1) < MostPeriodChange))
        {
            return ShotResult.Missed;
        }

        // The solver's own error, magnified by weak attraction, must not be able to pass for the cycle.
        var attraction = Math.Abs(1 - Multiplier);
        var resolved = track.Rhythm.IsForced || noise < Extent * attraction;
        var converged = correction <= FinalCorrection * Math.Min(Extent, 1) * Math.Sqrt(attraction)
            || (closure <= noise && correction <= 0.01 * Extent + noise);
        if (converged && resolved)
        {
            return Multiplier < 1 ? ShotResult.Closed : ShotResult.Missed;
        }

        if (Drifts && (!resolved || Extent < RestTest.Reach(attraction / (2 * Math.PI))))
        {
            return ShotResult.Drifted;
        }

        return iterations < (Drifts ? MostDriftIterations : MostIterations) ? ShotResult.Open : ShotResult.Missed;
    }

    private void Move(double[] move, double share)
    {
        hasMoved = true;
        Period += share * move[^1];
        for (var k = 0; k < Directions.Length; k++)
        {
            var i = Directions[k];
            var change = share * move[k] / start.Metric[i];
            start.Coordinates[i] += track.IsPlainDensity(i) ? Math.Max(change, -0.9 * start.Coordinates[i]) : change;
        }

        track.RestoreTotals(start.Coordinates);
    }
}
