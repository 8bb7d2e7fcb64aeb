using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Tells chaos from quasi-periodic motion, by the growth of a perturbation over an orbit's last legs.</summary>
internal static class IrregularityTest
{
    /// <summary>The legs that the exponent, its error and the statistics are taken from: most of the time so far.</summary>
    private const int Window = 5;
    private const int FewestLegs = 3;

    /// <summary>Regular orbits are settled within this many legs, and never pay for a perturbation.</summary>
    private const int PatientLegs = 7;

    /// <summary>E-foldings of growth that establish chaos. Many, because a chaotic transient can be long.</summary>
    private const double ChaoticGrowth = 1000;

    /// <summary>What will do once the time is up.</summary>
    private const double LeastChaoticGrowth = 30;

    /// <summary>On a torus a perturbation stretches and shrinks by no more than about this many e-foldings.</summary>
    private const double BoundedGrowth = 3;

    private const double TorusCrossings = 300;

    /// <summary>As a share of a torus's extent: how near an orbit returns on it, and how little its range moves.</summary>
    private const double TorusShare = 0.02;

    /// <summary>A species whose level stays this far below its best for a whole leg, and is still falling, has gone.</summary>
    private const double Gone = 30;

    /// <summary>The fall in a logarithm beyond which no ratio-dependent community is expected back.</summary>
    private const double Collapsed = 1000;

    /// <summary>Whether the last leg was so plainly chaotic that no cycle need be looked for.</summary>
    public static bool IsSpreading(Track track) => track.Legs[^1].LogGrowth > LeastChaoticGrowth;

    /// <summary>Sets a perturbation going on an orbit that keeps returning without closing.</summary>
    public static void Perturb(Track track)
    {
        if (track.Perturbation is not null || track.Legs.Count < PatientLegs)
        {
            return;
        }

        var metric = track.Metric;
        var dimensions = metric.Count(weight => weight > 0) + (track.Rhythm.IsForced ? 1 : 0);
        if ((track.Legs[^1].Best.Crossing > 1 && dimensions > 2) || !track.Rhythm.Repeats)
        {
            // Unequal components, so that it does not lie in a subspace of symmetry.
            track.Perturbation =
                LoopVariables.Each(metric.Length, i => metric[i] > 0 ? Math.Pow(-1, i) / (i + 1) / metric[i] : 0);
        }
    }

    /// <summary>The last legs that carried a perturbation, leaving out the first, in which it found its direction.</summary>
    public static List<Leg> Evidence(Track track) =>
        track.Perturbation is null ? [] : [.. track.Legs.Where(leg => !double.IsNaN(leg.LogGrowth)).Skip(1).TakeLast(Window)];

    public static double Exponent(List<Leg> legs) => legs.Sum(leg => leg.LogGrowth) / legs.Sum(leg => leg.Duration);

    /// <summary>The species that have died out beneath the irregular motion of the others.</summary>
    public static long Vanished(Track track) =>
        track.FadingSpecies.Where(state => track.Depth(state) > Gone).Sum(state => 1L << state);

    /// <summary>
    /// Whether every species has died out, where eigenvalues at 0 cannot say so: under forcing, a fall from one whole
    /// period to the next shows it; where the rates have no limit at 0, only a fall to the end of time does.
    /// </summary>
    public static bool HasCollapsed(Track track, bool isLastLeg)
    {
        if (Array.Exists(track.Metric, weight => weight > 0))
        {
            return false;
        }

        var last = track.Legs[^1];
        return track.Rhythm.IsForced
            ? track.Legs is [.., { Crossings: >= 2 } previous, _] && track.FadingSpecies.All(state =>
                track.Depth(state) > Gone && (last.Highest[state] < previous.Highest[state] - 1 || track.IsAtFloor(state)))
            : isLastLeg && !track.SeesEquilibrium && track.FadingSpecies.All(state => track.Coordinates[state] < -Collapsed);
    }

    public static Regime Judge(Track track, bool isLastLeg)
    {
        var legs = Evidence(track);
        if (legs.Count < FewestLegs || track.Rhythm.HasTrend || IsStillLosingSpecies(track, legs))
        {
            return Regime.Undecided;
        }

        if (IsChaotic(legs, isLastLeg))
        {
            return Regime.Chaos;
        }

        return IsQuasiperiodic(track, legs, isLastLeg) ? Regime.Quasiperiodic : Regime.Undecided;
    }

    private static bool IsStillLosingSpecies(Track track, List<Leg> legs) =>
        track.FadingSpecies.Any(state => track.Depth(state) <= Gone && legs[^1].Highest[state] < legs[0].Highest[state] - 1);

    private static bool IsChaotic(List<Leg> legs, bool isLastLeg)
    {
        double time = legs.Sum(leg => leg.Duration), exponent = Exponent(legs);
        var scatter = legs.Sum(leg => Math.Pow(leg.LogGrowth - exponent * leg.Duration, 2) / leg.Duration) / (legs.Count - 1);
        var standardError = Math.Sqrt(scatter / time);
        var isStillGrowing = legs[^1].LogGrowth > 0.3 * exponent * legs[^1].Duration;
        return exponent * time >= (isLastLeg ? LeastChaoticGrowth : ChaoticGrowth) && exponent > 4 * standardError
            && isStillGrowing;
    }

    private static bool IsQuasiperiodic(Track track, List<Leg> legs, bool isLastLeg)
    {
        var (early, late) = (legs[0], legs[^1]);
        var isLongEnough = isLastLeg
            ? legs.Sum(leg => leg.Crossings) >= TorusCrossings
            : legs.Count == Window && late.Crossings >= 2 * TorusCrossings;
        var shift = Math.Max(track.Separation(early.Lowest, late.Lowest), track.Separation(early.Highest, late.Highest));
        if (!isLongEnough || shift > TorusShare * late.Extent + Attractor.Constancy)
        {
            return false;
        }

        // Under forcing that never repeats, even an orbit that forgets its start is quasi-periodic.
        var growth = legs.Sum(leg => leg.LogGrowth);
        if (!track.Rhythm.Repeats)
        {
            return growth < BoundedGrowth;
        }

        var isNeutral = Math.Abs(growth) < BoundedGrowth && legs.TrueForAll(leg => Math.Abs(leg.LogGrowth) < BoundedGrowth);
        return isNeutral && legs.TakeLast(2).All(leg => leg.Best.Crossing > 2 && leg.Best.Distance < TorusShare * leg.Extent);
    }
}
