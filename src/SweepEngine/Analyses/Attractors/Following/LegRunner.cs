using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Advances orbits by one leg at a time, and notes what each leg showed.</summary>
internal sealed class LegRunner
{
    private readonly AttractorKernels kernels;
    private readonly TrackFields fields;
    private readonly LazyPass begin;
    private readonly LazyPass review;
    private readonly LazyPass proceed;

    /// <summary>By <see cref="Gait"/>.</summary>
    private readonly Integrator[] exact;
    private readonly Integrator[] rough;

    public LegRunner(AttractorKernels kernels)
    {
        (this.kernels, fields) = (kernels, kernels.Track);
        IStepObserver[] Leg(IntegrationLoop loop) => [kernels.Bounds(loop), new StepBudget(loop, kernels.Recurrence.LastStep)];
        IStepObserver[] Plain(IntegrationLoop loop) => [.. Leg(loop), new PoincareSection(loop, kernels.Recurrence)];
        IStepObserver[] Perturbed(IntegrationLoop loop) => [.. Plain(loop), kernels.Perturbation(loop)];
        IStepObserver[] Roaming(IntegrationLoop loop) =>
            [.. Leg(loop), kernels.Perturbation(loop, mayBeRough: true), new Averages(loop, kernels.Statistics)];
        var perturbed = kernels.Integrator(kernels.Orbits, "tangent", Perturbed);
        var roaming = kernels.Integrator(kernels.Roaming(), "roam", Roaming);
        var isSingle = SinglePrecision.IsUsed(kernels.Study);
        var plain = kernels.Integrator(kernels.Unperturbed, "survey", Plain);
        exact = [plain, plain, perturbed, isSingle ? kernels.Integrator(kernels.Unperturbed, "exact_roam", Roaming) : roaming];
        var young = kernels.MayBeRough ? kernels.Integrator(kernels.Surveying(), "rough_survey", Plain) : plain;
        rough = [young, plain, perturbed, roaming];
        begin = kernels.Decision("begin", Begin);
        review = kernels.Decision("review", Review);
        proceed = kernels.Decision("proceed", Proceed);
    }

    public void Begin(RowSet rows) => begin.Run(rows);

    public void Advance(RowSet rows, bool mayBeRough)
    {
        var left = rows.Count;
        for (var gait = 0; left > 0; gait++)
        {
            using var alike = rows.WhereIs(fields.Gait, gait);
            (mayBeRough ? rough : exact)[gait].Run(alike);
            left -= alike.Count;
        }

        // Every open orbit has just run a leg, so the oldest one's columns can take it.
        for (var age = fields.Legs.Length - 1; age > 0; age--)
        {
            rows.Sheet.Swap(fields.Legs[age].All, fields.Legs[age - 1].All);
        }

        review.Run(rows);
        kernels.KeepTotals?.Run(rows);
    }

    /// <summary>Settles the orbits that have collapsed or run out of time, and makes the others ready for another leg.</summary>
    public void Proceed(RowSet rows) => proceed.Run(rows);

    private void Begin(Track track)
    {
        var pass = track.Pass;
        kernels.Orbits.Begin(pass, track[fields.Initial]);
        var initial = Each(kernels.Size, i =>
            pass.Latest(kernels.IsLogarithmic(i) ? kernels.Orbit.Units[i] : kernels.Orbit.Coordinates[i]));
        var coordinates = Each(kernels.Size, i => kernels.IsLogarithmic(i) ? Sym.Zero : initial[i]);
        var levels = track.Levels(coordinates);
        pass.Write(fields.Initial, initial);
        pass.Write(fields.PeakLevel, levels);
        for (var i = 0; i < kernels.Size; i++)
        {
            Weigh(pass, i, initial[i], coordinates[i], Abs(levels[i]), isFading: false, wasStocked: false);
        }

        pass.Write(kernels.Orbit.Until, kernels.Orbits.Options.Horizon);
        pass.Write(kernels.Orbit.MayRevive, 1);
        pass.Write(kernels.Result.Period, double.NaN);
        pass.Write(kernels.Result.Lyapunov, double.NaN);
        Anchor(pass, 0, coordinates, Thresholds.Legs.FirstSteps, 0, 0);
    }

    private void Anchor(SheetPassBuilder pass, Sym time, Sym[] coordinates, Sym steps, Sym stepsSoFar, Sym extent)
    {
        pass.Write(fields.LegSteps, steps);
        kernels.Recurrence.Reset(pass, time, coordinates, stepsSoFar + steps, Thresholds.Cycles.NearShare * extent);
    }

    /// <summary>Decides whether a state is lost, fading or present, and gives it its weight in distances.</summary>
    private void Weigh(
        SheetPassBuilder pass, int state, Sym initial, Sym coordinate, Sym largestLevel, Cond isFading, Cond wasStocked)
    {
        var neverThere = Equal(initial, 0);
        var isLost = kernels.IsLogarithmic(state) ? neverThere
            : kernels.IsSpecies(state) & Equal(coordinate, 0) & !wasStocked
                & (neverThere | kernels.Orbits.Options.ExtinctBelow is not null);
        var floor = Thresholds.Species.SmallestScale * Select(neverThere, 1, Abs(initial));
        var weight = kernels.IsLogarithmic(state) ? 1 : 1 / (kernels.IsSpecies(state) ? coordinate : Max(largestLevel, floor));
        pass.Write(fields.Lost[state], isLost);
        pass.Write(fields.Fading[state], isFading & !isLost);
        pass.Write(kernels.Recurrence.Metric[state], Select(isLost | isFading, 0, weight));
    }

    private void Review(Track track)
    {
        var (pass, leg, recurrence) = (track.Pass, fields.Legs[0], kernels.Recurrence);

        // A leg that its tangent cut short has seen too little of the orbit to overrule the one before.
        var isCutShort = track[kernels.Tangent.Goal] > 0 & track[kernels.Tangent.LogScale] >= track[kernels.Tangent.Goal];
        Sym[] Range(Field[] coordinates, Field[] before, Func<Sym, Sym, Sym> wider) =>
            [.. track.Levels(track[coordinates]).Zip(track[before], (now, then) => Select(isCutShort, wider(now, then), now))];
        var lowest = Range(recurrence.Lowest, fields.Legs[1].Lowest, Min);
        var highest = Range(recurrence.Highest, fields.Legs[1].Highest, Max);
        pass.Write(leg.StartTime, track[recurrence.AnchorTime]);
        pass.Write(leg.Duration, track[kernels.Orbit.Time] - track[recurrence.AnchorTime]);
        pass.Write(leg.Start, track[recurrence.Anchor]);
        pass.Write(leg.Lowest, lowest);
        pass.Write(leg.Highest, highest);
        pass.Write(leg.Crossings, track[recurrence.Crossings]);
        pass.Write(fields.Extent, track.Separation(lowest, highest));
        pass.Write(fields.LegCount, track[fields.LegCount] + 1);

        Sym rebound = 0;
        for (var i = 0; i < kernels.Size; i++)
        {
            var peak = Max(track[fields.PeakLevel[i]], highest[i]);
            var isFading = kernels.IsSpecies(i) ? IsFading(track, i, lowest[i], highest[i]) : false;
            isFading |= isCutShort & track.IsFading(i);
            pass.Write(fields.PeakLevel[i], peak);
            var wasStocked = kernels.Dynamics.CanJumpToZero[i] & highest[i] > Track.LowestLevel;
            Weigh(pass, i, track[fields.Initial[i]], track.Coordinates[i], Max(-lowest[i], highest[i]), isFading, wasStocked);
            rebound = Max(Select(kernels.IsSpecies(i) & !track.IsLost(i) & highest[i] > peak - 3, peak - lowest[i], 0), rebound);
        }

        var isRecord = rebound > Max(Thresholds.Species.DeeperTrough * track[fields.DeepestRebound], Thresholds.Species.Gone);
        pass.WriteWhen(isRecord, fields.DeepestRebound, rebound);
        pass.WriteWhen(isRecord, fields.Rebounds, track[fields.Rebounds] + 1);
        SettleFailure(track);
    }

    private Cond IsFading(Track track, int state, Sym lowest, Sym highest)
    {
        const double Fall = Thresholds.Species.FadingFall;
        var previous = fields.Legs[1];
        Sym start = track.Level(state, track[kernels.Recurrence.Anchor[state]]),
            end = track.Level(state, track.Coordinates[state]);
        var previousLow = Select(track[fields.LegCount] > 0, track[previous.Lowest[state]], start);

        // An irregular orbit often finds a new low, and its perturbation must not lose the species for that.
        var peaksFall = track[fields.Gait] < Gait.Perturbed | highest < track[previous.Highest[state]] - Fall / 2;
        return (end < start - Fall & lowest < previousLow - Fall & peaksFall)
            | (kernels.IsPlainDensity(state) & end <= Track.LowestLevel);
    }

    private void SettleFailure(Track track)
    {
        var outcome = track[kernels.Orbit.StopReason];
        var isLarge = track[kernels.Result.State].Zip(track[fields.Initial], (end, start) =>
            Abs(end) > Thresholds.Escaped * Max(Abs(start), 1));
        var escaped = Equal(outcome, StopReason.NotFinite) & Cond.Any(isLarge);
        track.Settle(outcome >= StopReason.StepLimit, Select(escaped, Regime.Unbounded, Regime.Undecided));

        // A map's state is taken for a species if the orbits that turn it negative escape. This one has not.
        Cond LivesBelowZero(int i) => track[kernels.Recurrence.Lowest[i]] < 0
            & (track.Coordinates[i] >= 0 | track[kernels.Recurrence.Anchor[i]] < 0) & outcome < StopReason.StepLimit;
        track.Settle(Cond.Any(Each(kernels.Size, i => kernels.IsMap && kernels.IsPlainDensity(i) ? LivesBelowZero(i) : false)),
            Regime.Undecided);
        track.Pass.Write(kernels.Result.Status, Select(escaped, PointStatus.Ok, PointStatus.Of(outcome)));
    }

    private void Proceed(Track track)
    {
        var (pass, last, previous) = (track.Pass, fields.Legs[0], fields.Legs[1]);
        var collapsed = track.IsOpen & HasCollapsed(track);
        track.Settle(collapsed, Regime.Equilibrium);
        Array.ForEach(kernels.Result.State, state => pass.WriteWhen(collapsed, state, 0));

        // What is left undecided is described by its last two legs.
        Cond timeIsUp = track.IsOpen & !collapsed & track.IsLastLeg, hasTwo = track[fields.LegCount] > 1;
        Sym Earliest(Field latest, Field before) => Select(hasTwo, track[before], track[latest]);
        track.Settle(timeIsUp, Regime.Undecided, track[kernels.Result.Lyapunov]);
        track.MeasureFrom(
            timeIsUp, Earliest(last.StartTime, previous.StartTime), [.. last.Start.Zip(previous.Start, Earliest)], _ => false);

        Perturb(track);
        ReviewMethod(track);
        var steps = -Floor(-Thresholds.Legs.Growth * track[fields.LegSteps]);
        Anchor(pass, track[kernels.Orbit.Time], track.Coordinates, steps, track[kernels.Orbit.StepCount], track[fields.Extent]);
    }

    /// <summary>
    /// Whether every species has died out, where eigenvalues at 0 cannot say so: under forcing, a fall from one whole
    /// period to the next shows it; where the rates have no limit at 0, only a fall to the end of time does.
    /// </summary>
    private Cond HasCollapsed(Track track)
    {
        Sym[] highest = track[fields.Legs[0].Highest], before = track[fields.Legs[1].Highest];
        Cond KeepsFalling(int i) => highest[i] < before[i] - 1 | (kernels.IsPlainDensity(i) & highest[i] <= Track.LowestLevel);
        var underForcing = track[fields.LegCount] > 1 & track[fields.Legs[1].Crossings] >= 2
            & track.AllFading(i => track.Depth(i) > Thresholds.Species.Gone & KeepsFalling(i));
        var toTheEnd = track.IsLastLeg & !track.Pass.Is(fields.SeesEquilibrium)
            & track.AllFading(i => track.Coordinates[i] < -Thresholds.Species.Collapsed);
        return Equal(Track.Dimensions(track.Metric), 0) & ((track.IsForced & underForcing) | (!track.IsForced & toTheEnd));
    }

    /// <summary>
    /// An orbit may prove stiff in a quiet phase, and then pay for the stiff method through all the lively ones.
    /// </summary>
    private void ReviewMethod(Track track)
    {
        var (pass, orbit, steps) = (track.Pass, kernels.Orbit, track[fields.LegSteps]);
        var gainsNothing = pass.Is(fields.BeganStiff)
            & track[fields.Legs[0].Duration] < Thresholds.Legs.StiffGain * steps * track[orbit.LastExplicitStep];
        pass.WriteWhen(gainsNothing, orbit.IsStiff, 0);
        pass.WriteWhen(gainsNothing, orbit.StiffnessScore, -Thresholds.Legs.StiffDebt * steps);
        pass.Write(fields.BeganStiff, pass.Latest(orbit.IsStiff));
    }

    /// <summary>Sets a perturbation going on an orbit that keeps returning without closing.</summary>
    private void Perturb(Track track)
    {
        var isOld = track[fields.Gait] < Gait.Perturbed & track[fields.LegCount] >= Thresholds.Legs.Patient;
        var keepsReturning = track[kernels.Recurrence.Best.Crossing] > 1
            | (track[fields.Legs[0].Crossings] > 2 & !track.Pass.Is(fields.SeesStableEquilibrium));
        var starts = isOld & track.HasRoomToWander & (keepsReturning | track.NeverRepeats);
        track.Pass.WriteWhen(isOld, fields.Gait, Gait.Plain);
        track.Pass.WriteWhen(starts, fields.Gait, Gait.Perturbed);
        foreach (var (i, weight) in track.Metric.Index())
        {
            // Unequal components, so that it does not lie in a subspace of symmetry.
            track.Pass.WriteWhen(starts, kernels.Tangent.Vector[i], Select(weight > 0, Math.Pow(-1, i) / (i + 1) / weight, 0));
        }
    }
}
