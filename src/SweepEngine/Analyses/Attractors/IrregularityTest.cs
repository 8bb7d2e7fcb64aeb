using SweepEngine.Analyses.Structure;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Tells chaos from quasi-periodic motion, by the growth of a perturbation over an orbit's last legs.</summary>
internal static class IrregularityTest
{
    /// <summary>The legs that the exponent, its error and the statistics are taken from: most of the time so far.</summary>
    private const int Window = 5;

    /// <summary>Regular orbits are settled within this many legs, and never pay for a perturbation.</summary>
    private const int PatientLegs = 7;

    /// <summary>E-foldings of growth that establish chaos. Many, because a chaotic transient can be long.</summary>
    private const double ChaoticGrowth = 1000;

    /// <summary>What will do once the time is up.</summary>
    private const double LeastChaoticGrowth = 30;

    /// <summary>On a torus a perturbation stretches and shrinks by no more than about this many e-foldings.</summary>
    private const double BoundedGrowth = 3;

    private const double TorusCrossings = 300;

    /// <summary>In logarithms: a species that stays this far below its best for a whole leg, and is still falling, has gone.</summary>
    private const double Gone = 30;

    /// <summary>Whether the last leg was so plainly chaotic that no cycle need be looked for.</summary>
    public static bool IsSpreading(Track track) => track.Legs[^1].LogGrowth > LeastChaoticGrowth;

    /// <summary>Sets a perturbation going on an orbit that keeps returning without closing.</summary>
    public static void Perturb(Track track)
    {
        var dimensions = track.Metric.Count(weight => weight > 0) + (track.Rhythm.IsForced ? 1 : 0);
        var wanders = track.Legs[^1].Best.Crossing > 1 && dimensions > 2;
        if (track.Perturbation is null && track.Legs.Count >= PatientLegs && (wanders || !track.Rhythm.Repeats))
        {
            // Unequal components, so that it does not lie in a subspace of symmetry.
            track.Perturbation = [.. track.Metric.Select((weight, i) => weight > 0 ? (i % 2 == 0 ? 1.0 : -1.0) / (i + 1) / weight : 0)];
        }
    }

    /// <summary>The last legs that carried a perturbation, leaving out the first, in which it found its direction.</summary>
    public static List<Leg> Evidence(Track track) => [.. track.Legs.Where(leg => !double.IsNaN(leg.LogGrowth)).Skip(1).TakeLast(Window)];

    public static double Exponent(List<Leg> legs) => legs.Sum(leg => leg.LogGrowth) / legs.Sum(leg => leg.Duration);

    /// <summary>The species that have died out beneath the irregular motion of the others.</summary>
    public static long Vanished(Track track) => Enumerable.Range(0, track.Metric.Length)
        .Where(i => Faces.Has(track.Fading, i) && track.Depth(i) > Gone).Sum(i => 1L << i);

    public static Regime Judge(Track track, bool isLastLeg)
    {
        if (track.Perturbation is null || track.Rhythm.HasTrend || Evidence(track) is not { Count: >= 3 } legs || IsStillLosingSpecies(track, legs))
        {
            return Regime.Undecided;
        }

        double growth = legs.Sum(leg => leg.LogGrowth), time = legs.Sum(leg => leg.Duration), exponent = growth / time;
        var error = Math.Sqrt(legs.Sum(leg => Math.Pow(leg.LogGrowth - exponent * leg.Duration, 2) / leg.Duration) / (legs.Count - 1) / time);
        if (growth >= (isLastLeg ? LeastChaoticGrowth : ChaoticGrowth) && exponent > 4 * error && legs[^1].LogGrowth > 0.3 * exponent * legs[^1].Duration)
        {
            return Regime.Chaos;
        }

        // Under forcing that never repeats, even an orbit that forgets its start is quasi-periodic.
        var neutral = track.Rhythm.Repeats
            ? Math.Abs(growth) < BoundedGrowth && legs.TrueForAll(leg => Math.Abs(leg.LogGrowth) < BoundedGrowth)
            : growth < BoundedGrowth;
        var recurs = !track.Rhythm.Repeats || legs.TakeLast(2).All(leg => leg.Best.Crossing > 2 && leg.Best.Distance < 0.02 * leg.Extent);
        var longEnough = isLastLeg ? legs.Sum(leg => leg.Crossings) >= TorusCrossings : legs.Count == Window && legs[^1].Crossings >= 2 * TorusCrossings;
        return neutral && recurs && longEnough && CoversTheSameRegion(track, legs[0], legs[^1]) ? Regime.Quasiperiodic : Regime.Undecided;
    }

    private static bool IsStillLosingSpecies(Track track, List<Leg> legs) => Enumerable.Range(0, track.Metric.Length)
        .Any(i => Faces.Has(track.Fading & ~Vanished(track), i) && legs[^1].Highest[i] < legs[0].Highest[i] - 1);

    private static bool CoversTheSameRegion(Track track, Leg early, Leg late) => Enumerable.Range(0, track.Metric.Length).All(i =>
        track.Share(i, Math.Max(Math.Abs(late.Lowest[i] - early.Lowest[i]), Math.Abs(late.Highest[i] - early.Highest[i]))) <= 0.02 * late.Extent + 1e-7);
}
