using SweepEngine.Dynamics;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Tells chaos from quasi-periodic motion, by the growth of a perturbation over an orbit's last legs.</summary>
internal sealed class IrregularityTest
{
    /// <summary>A species that was left out while it faded needs a component to grow from if it comes back.</summary>
    private const double SeedComponent = 1e-3;

    private readonly AttractorKernels kernels;
    private readonly TrackFields fields;
    private readonly LazyPass record;
    private readonly LazyPass judge;

    public IrregularityTest(AttractorKernels kernels)
    {
        (this.kernels, fields) = (kernels, kernels.Track);
        record = kernels.Decision("growth", Record);
        judge = kernels.WithModel("irregular", Judge);
    }

    /// <summary>Adds to the last leg what the perturbation showed, and brings that back to length 1.</summary>
    public void Record(RowSet perturbed) => record.Run(perturbed);

    public void Judge(RowSet perturbed) => judge.Run(perturbed);

    private void Record(Track track)
    {
        var (pass, leg, metric, statistics) = (track.Pass, fields.Legs[0], track.Metric, kernels.Statistics);
        Sym[] Scaled(Field[] columns, Cond counts) =>
            Each(metric.Length, i => Select(counts & metric[i] > 0, metric[i] * track[columns[i]], 0));
        var neutral = new NeutralDirections([.. track.ConservedGradients(), Scaled(kernels.Tangent.Slope, !track.IsForced)]);
        var vector = neutral.RemovedFrom(Scaled(kernels.Tangent.Vector, true));
        var length = Sqrt(Dot(vector, vector));
        pass.Write(kernels.Tangent.Vector, Each(metric.Length, i =>
            Select(metric[i] > 0, Select(Equal(vector[i], 0), SeedComponent, vector[i] / length) / metric[i], 0)));
        pass.Write(kernels.Tangent.LogScale, 0);
        var growth = Log(length) + track[kernels.Tangent.LogScale];
        pass.Write([leg.Growth, fields.TotalGrowth], [growth, Max(track[fields.TotalGrowth] + growth, 0)]);
        pass.Write(fields.PerturbedLegs, track[fields.PerturbedLegs] + 1);

        var best = kernels.Recurrence.Best;
        pass.Write(leg.Recurs,
            track[best.Crossing] > 2
                & Sqrt(track[best.SquaredDistance]) < Thresholds.Irregular.TorusShare * track[fields.Extent]);
        pass.Write(leg.Roamed, Equal(track[fields.Gait], Gait.Roaming));
        for (var i = 0; i < kernels.Quantities; i++)
        {
            // A negative unit turns a coordinate's order around.
            var (low, high) = i < kernels.Size
                ? (track.Density(i, track[kernels.Recurrence.Lowest[i]]), track.Density(i, track[kernels.Recurrence.Highest[i]]))
                : (track[statistics.Lowest[i]], track[statistics.Highest[i]]);
            pass.Write([leg.Minimum[i], leg.Maximum[i]], [Min(low, high), Max(low, high)]);
        }

        pass.Write(leg.Integral, track[statistics.Integral]);
        statistics.Reset(pass);
    }

    private SheetPass Judge(Track track, PointInputs point)
    {
        var evidence = new Evidence(track, fields);
        Cond Vanished(int i) => track.IsFading(i) & track.Depth(i) > Thresholds.Species.Gone;
        var isStillLosingSpecies = track.AnyFading(i =>
            !Vanished(i) & track[fields.Legs[0].Highest[i]] < evidence.Earliest(leg => leg.Highest[i]) - 1);
        var mayJudge = track.IsOpen & evidence.Count >= Thresholds.Irregular.FewestLegs & !track.HasTrend
            & track.HasRoomToWander
            & !isStillLosingSpecies & !track.MayBeChatter(track[fields.Extent]);
        var isChaotic = mayJudge & evidence.ShowsChaos(kernels.Study.ChaosGrowth);
        var settles = isChaotic | (mayJudge & evidence.ShowsTorus());

        track.Pass.WriteWhen(track.IsOpen, kernels.Result.Lyapunov, evidence.Exponent);
        track.Settle(settles, Select(isChaotic, Regime.Chaos, Regime.Quasiperiodic), evidence.Exponent);
        track.MeasureFrom(settles, evidence.Earliest(leg => leg.StartTime),
            Each(kernels.Size, i => evidence.Earliest(leg => leg.Start[i])), Vanished);
        GatherStatistics(track, evidence, isChaotic, Vanished);

        ChooseGait(track, evidence, ForgetsErrors(track, point));
        return track.Pass.Map();
    }

    /// <summary>
    /// An orbit roams until its perturbation has grown enough. No verdict rests on that alone: a short leg at the full
    /// tolerance follows, and a leg that may reach the end of time does not roam.
    /// </summary>
    private void ChooseGait(Track track, Evidence evidence, Cond forgetsErrors)
    {
        var (last, lacking) = (fields.Legs[0], kernels.Study.ChaosGrowth - track[fields.TotalGrowth]);
        var confirms = track.HasRoamed & (lacking <= 0 | track.IsOutOfSteps);
        var isPlainlyChaotic = evidence.Growth > Thresholds.Irregular.RoamingGrowth
            & evidence.Pace > Thresholds.Irregular.RoamingPace & track[last.Growth] > Thresholds.Irregular.BoundedGrowth;
        var hasTime = track[kernels.Orbit.Time] + 2 * track[last.Duration] < track[kernels.Orbit.Until];
        track.Pass.Write(
            fields.Gait, Select(isPlainlyChaotic & forgetsErrors & hasTime & !confirms, Gait.Roaming, Gait.Perturbed));

        // The loop sees the growth along the flow too, which does not count.
        var goal = Select(lacking > 0, lacking + Thresholds.Irregular.BoundedGrowth, 0);
        track.Pass.Write(kernels.Tangent.Goal, Select(confirms, Thresholds.Irregular.ConfirmingGrowth, goal));
    }

    /// <summary>Not where a total or volume is conserved: there errors add up, and carry the orbit to other statistics.</summary>
    private Cond ForgetsErrors(Track track, PointInputs point)
    {
        var system = kernels.Dynamics.At(point);
        var expansion = Graph.Substitute(
            Each(system.Size, i => system.PerCapita[i] is { } perCapita
                ? system.States[i] * Derivative.Of([perCapita], system.States[i])[0]
                : Derivative.Of([system.Rates[i]], system.States[i])[0]),
            [system.Time, .. system.States], [track[kernels.Orbit.Time], .. track[kernels.Result.State]]);
        return kernels.Equilibria.Laws.Count == 0 & Abs(Sum(expansion)) > 1e-9 * Sum(expansion.Select(Abs));
    }

    /// <summary>
    /// The legs that roamed give the statistics, if they are most of the evidence and saw only the final species.
    /// </summary>
    private void GatherStatistics(Track track, Evidence evidence, Cond isChaotic, Func<int, Cond> vanished)
    {
        var (pass, result) = (track.Pass, kernels.Result);
        var suit = Averages.Suit(kernels.Study.Observe.Select(name => kernels.Study.Model.Find(name)!));
        Cond Counts(LegFields leg) => suit & pass.Is(leg.Roamed) & Cond.All(Each(kernels.Size, i =>
            !vanished(i) | track[leg.Highest[i]] < track[fields.PeakLevel[i]] - Thresholds.Species.Gone / 2));
        var counted = Array.ConvertAll(fields.Legs, leg => evidence.Includes(leg) & Counts(leg));
        IEnumerable<Sym> Values(Func<LegFields, Field> column, double otherwise) =>
            fields.Legs.Zip(counted, (leg, counts) => Select(counts, track[column(leg)], otherwise));

        var duration = Sum(Values(leg => leg.Duration, 0));
        pass.Write(fields.HasStatistics, isChaotic & duration > 0.5 * evidence.Duration);
        for (var i = 0; i < kernels.Quantities; i++)
        {
            Sym IfPresent(Sym value) => i < kernels.Size ? Select(vanished(i), 0, value) : value;
            pass.Write(result.Minimum[i], IfPresent(Values(leg => leg.Minimum[i], double.PositiveInfinity).Aggregate(Min)));
            pass.Write(result.Maximum[i], IfPresent(Values(leg => leg.Maximum[i], double.NegativeInfinity).Aggregate(Max)));
            pass.Write(result.Mean[i], IfPresent(Sum(Values(leg => leg.Integral[i], 0)) / duration));
        }
    }
}
