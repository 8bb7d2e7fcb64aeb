using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>The last legs that carried a perturbation, leaving out the first, in which it found its direction.</summary>
internal sealed class Evidence(Track track, TrackFields fields)
{
    public Sym Count { get; } = Min(track[fields.PerturbedLegs] - 1, fields.Legs.Length);

    public Sym Duration => Total(leg => track[leg.Duration]);

    public Sym Growth => Total(leg => track[leg.Growth]);

    public Sym Exponent => Growth / Duration;

    /// <summary>The last leg's rate of growth, as a share of the exponent.</summary>
    public Sym Pace => track[Last.Growth] / (Exponent * track[Last.Duration]);

    private LegFields Last => fields.Legs[0];

    public Cond Includes(LegFields leg) => Array.IndexOf(fields.Legs, leg) < Count;

    public Sym Earliest(Func<LegFields, Field> column) =>
        fields.Legs.Skip(1).Aggregate(track[column(Last)], (later, leg) => Select(Includes(leg), track[column(leg)], later));

    public Cond ShowsChaos(double totalGrowth)
    {
        var exponent = Exponent;
        Sym Surprise(LegFields leg) => track[leg.Growth] - exponent * track[leg.Duration];
        var scatter = Total(leg => Surprise(leg) * Surprise(leg) / track[leg.Duration]) / (Count - 1);
        var hasLasted = (track.IsLastLeg | (track[fields.TotalGrowth] >= totalGrowth & !track.HasRoamed))
            & Growth >= Thresholds.Irregular.LeastChaoticGrowth;
        return hasLasted & exponent > 4 * Sqrt(scatter / Duration) & Pace > Thresholds.Irregular.ChaoticPace;
    }

    public Cond ShowsTorus()
    {
        const double Bound = Thresholds.Irregular.BoundedGrowth, Crossings = Thresholds.Irregular.TorusCrossings;
        Cond LegsKeepWithin(double bound) => Cond.All(fields.Legs.Select(leg => !Includes(leg) | Abs(track[leg.Growth]) < bound));
        var isCalm = LegsKeepWithin(Thresholds.Irregular.CalmGrowth) | track.NeverRepeats;
        var wanted = Select(isCalm, 2 * Crossings, Thresholds.Irregular.RestlessTorusCrossings);
        var isLongEnough = (track.IsLastLeg & Total(leg => track[leg.Crossings]) >= Crossings)
            | (!track.IsLastLeg & Equal(Count, fields.Legs.Length) & track[Last.Crossings] >= wanted);
        Sym Shift(Func<LegFields, Field[]> levels) =>
            track.Separation([.. levels(Last).Select((_, i) => Earliest(leg => levels(leg)[i]))], track[levels(Last)]);
        var rangeHolds = Max(Shift(leg => leg.Lowest), Shift(leg => leg.Highest))
            <= Thresholds.Irregular.TorusShare * track[fields.Extent] + Thresholds.Constancy;
        var isNeutral = Abs(Growth) < Bound & LegsKeepWithin(Bound);
        var recurs = Cond.All(fields.Legs.Take(2).Select(leg => track.Pass.Is(leg.Recurs))) & !track.Pass.Is(fields.NearlyCloses);

        // Under forcing that never repeats, even an orbit that forgets its start is quasi-periodic.
        return isLongEnough & rangeHolds & ((track.NeverRepeats & Growth < Bound) | (isNeutral & recurs));
    }

    private Sym Total(Func<LegFields, Sym> value) => Sum(fields.Legs.Select(leg => Select(Includes(leg), value(leg), 0)));
}
