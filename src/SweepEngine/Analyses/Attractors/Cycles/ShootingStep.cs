using SweepEngine.Analyses.Attractors.Following;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Analyses.Attractors.Thresholds.Cycles;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>
/// One step of Newton's method for a closed orbit: it corrects the start and the period, so that the orbit ends where
/// it began. Near a Hopf point an orbit needs thousands of turns to change its size. While each turn contracts,
/// Newton's moves go the way those turns would, so there they may <em>drift</em> any distance, a modest one at a time.
/// </summary>
internal sealed class ShootingStep
{
    private readonly OrbitHistory history;
    private readonly SheetPassBuilder pass;
    private readonly AttractorKernels kernels;
    private readonly ShootingFields fields;
    private readonly Monodromy turn;
    private readonly Sym logMultiplier;

    /// <summary>The modulus of the largest Floquet multiplier, leaving out those of the neutral directions.</summary>
    private readonly Sym multiplier;
    private readonly Sym extent;
    private readonly Sym period;
    private readonly Sym iterations;
    private readonly Cond drifts;

    /// <summary>Whether the largest multiplier is real and just above 1.</summary>
    private readonly Cond barelyRepels;

    /// <param name="history">The attempt's row.</param>
    /// <param name="kernels">The search.</param>
    /// <param name="fields">The attempt's columns.</param>
    /// <param name="periodMap">Has found the multipliers.</param>
    public ShootingStep(OrbitHistory history, AttractorKernels kernels, ShootingFields fields, PeriodMap periodMap)
    {
        this.history = history;
        this.kernels = kernels;
        this.fields = fields;
        pass = history.Pass;
        turn = new Monodromy(history, kernels, fields);
        logMultiplier = turn.LogMultiplier(history[periodMap.Radius]);
        multiplier = Exp(logMultiplier);
        extent = history.ExtentOfEnvelope;
        period = history[kernels.Result.Period];
        iterations = history[fields.Iterations] + 1;
        drifts = Equal(history[kernels.History.Turns], 1)
            & history[kernels.History.LegCount] >= Thresholds.Legs.BeforeDrift
            & !history.IsForced
            & !history.AnyFading(_ => true)
            & multiplier > SlowContraction
            & multiplier < 1;
        barelyRepels = multiplier > 1 & multiplier < SlowRepulsion
            & history[periodMap.LeadingReal] >= (1 - RealMultiplier) * history[periodMap.Radius];
    }

    /// <summary>The turns of a long cycle may pass so near each other that tiny errors change its multiplier.</summary>
    private Cond IsLong => history[kernels.History.Turns] > FewCrossings;

    private double Noise => kernels.Solvers.Noise;

    private Sym StrictNoise =>
        Max(FaintestContraction * extent, Thresholds.Tolerances.TurnError * Thresholds.Tolerances.Strict);

    /// <summary>The error of the turn that has just been taken.</summary>
    private Sym TurnNoise => Select(pass.Is(fields.IsStrict), StrictNoise, Noise);

    public SheetPass Build()
    {
        var equations = turn.Equations();
        var solution = GaussJordan.Solve(pass, equations);

        // In a family of closed orbits a move would jump to another member. So only the period is corrected, until what
        // is left of the gap shows whether the orbit closes as it is.
        var offNeutral = Abs(multiplier - 1);
        var mayBeInFamily = !pass.Is(fields.HasMoved) & offNeutral < NearlyNeutral;
        var isNeutral = offNeutral < Neutral & history[kernels.History.Turns] <= MostNeutralCrossings;
        var closesAsItIs = mayBeInFamily & isNeutral & !pass.Is(fields.IsNotNeutral)
            & turn.GapSize <= Math.Max(NeutralClosure, Noise) * extent;
        var retimes = mayBeInFamily & !closesAsItIs
            & Abs(turn.Overshoot) * turn.Speed > MostlyAlongFlow * turn.GapSize
            & iterations < MostIterations;

        // Here Newton's equations are singular, or their right side is noise: the orbit must close by itself.
        var isSingular = mayBeInFamily & (offNeutral < SingularWithin * Noise | (isNeutral & turn.GapSize <= Noise));
        var (result, isClosedButInDoubt) = Correct(!closesAsItIs & !retimes & !isSingular, solution);

        var tightens = NeedsStrictTolerance(result) | isClosedButInDoubt;
        Hasten(Equal(result, ShootingResult.Hastened) & !tightens);
        result = Select(tightens, ShootingResult.Open, result);
        result = Select(Equal(result, ShootingResult.Failed) & MayHaveDoubled(), ShootingResult.Doubles, result);
        pass.WriteWhen(tightens, fields.IsStrict, 1);
        history.RequireDouble(tightens);

        // An orbit that is all but at rest overshoots by any time at all.
        var afterRetiming = Select(Abs(turn.Overshoot) < period, ShootingResult.Open, ShootingResult.Failed);
        result = Select(retimes, afterRetiming, result);
        result = Select(closesAsItIs, ShootingResult.Neutral, result);
        pass.WriteWhen(retimes, kernels.Result.Period, period - turn.Overshoot);

        var isRefused = IsSpurious() & (closesAsItIs | Equal(result, ShootingResult.Closed));
        pass.Write(fields.Result, Select(isRefused, ShootingResult.Failed, result));
        var nearlyCloses = mayBeInFamily & isNeutral & turn.GapSize < NearlyClosed * extent;
        pass.WriteWhen(nearlyCloses, kernels.History.NearlyCloses, 1);

        pass.WriteWhen(IsHeldOnRepeller(), kernels.History.IsOnRepeller, 1);

        // Deep in a spiral, a turn closes as well as one of a family does.
        var isDeep = extent < Thresholds.Equilibria.Near;
        pass.WriteWhen(Equal(result, ShootingResult.Drifted), fields.IsNotNeutral, isDeep.ToNumber());
        pass.Write(fields.Iterations, Select(tightens, 0, iterations));
        pass.Write(fields.LogMultiplier, logMultiplier);
        pass.Write(kernels.History.Extent, extent);
        pass.Write(kernels.Result.Lyapunov, Select(history.IsForced, logMultiplier / period, 0));
        return pass.Repeat(equations.Length);
    }

    /// <summary>
    /// Just beside a Hopf point, a turn changes the orbit by little more than the solver's usual error.
    /// </summary>
    private Cond NeedsStrictTolerance(Sym result)
    {
        var wouldHelp = !pass.Is(fields.IsStrict) & !IsResolved(ClearOfNoise * Noise) & IsResolved(StrictNoise);
        var matters = Equal(result, ShootingResult.Closed) | (drifts & !Equal(result, ShootingResult.Failed));
        return wouldHelp & multiplier > SlowContraction & matters;
    }

    /// <summary>Whether a long orbit that closed at the usual tolerance proves to repel at the strict one.</summary>
    private Cond MayHaveDoubled() => pass.Is(fields.IsStrict) & !pass.Is(fields.KeepsItsTurns) & IsLong & multiplier > 1
        & history[fields.Corrected] <= Thresholds.Nudges.OnRepeller * extent;

    /// <summary>Whether the orbit itself follows a cycle that repels, exactly or by its symmetry.</summary>
    private Cond IsHeldOnRepeller()
    {
        var gapAcross = MaxAbs(turn.Neutral(alongFlowToo: true).RemovedFrom(turn.Gap));
        var isHeldBySymmetry = history.IsSymmetric & gapAcross <= Thresholds.Nudges.OnRepeller * extent;

        // A species that has been left out may be all that repels, and needs no nudge to come back.
        return !pass.Is(fields.HasMoved) & multiplier > 1 + Neutral & !history.AnyFading(_ => true)
            & (isHeldBySymmetry | Equal(turn.GapSize, 0));
    }

    /// <summary>Whether a closed orbit here would be no attractor of the whole model.</summary>
    private Cond IsSpurious()
    {
        // A removed species' logarithm has gone on adding up the growth that it would have as an invader. In a
        // large web that is often exactly 0, for one that has lost to a rival with the same diet and no enemy.
        var least = kernels.IsLarge ? Noise : 0;
        var isInvaded = history.AnyFading(i => kernels.IsPlainDensity(i) ? false : !(history[fields.End[i]] < least));

        // Newton's method may also take a dying species most of the way to 0, which is no cycle of that species.
        Cond HasDwindled(int i) => kernels.IsPlainDensity(i) & !history.IsFading(i) & !history.IsEmpty(i)
            & history.Metric[i] > 0 & history.Metric[i] * history.Coordinates[i] < Dwindled;
        return isInvaded | Cond.Any(Each(kernels.Size, HasDwindled)) | history.MayBeChatter(extent);
    }

    /// <summary>
    /// Puts an orbit further from the cycle that it is slowly leaving, as it does the parent of a doubled cycle.
    /// </summary>
    private void Hasten(Cond when)
    {
        foreach (var (coordinate, moved) in kernels.Orbit.Coordinates.Zip(fields.Moved))
        {
            pass.WriteWhen(when, coordinate, pass.Latest(coordinate) - Hastening * pass.Latest(moved));
        }
    }

    /// <summary>
    /// Makes Newton's move. Gives the <see cref="ShootingResult"/>, and whether the orbit closes with a multiplier that
    /// only the strict tolerance can settle.
    /// </summary>
    private (Sym Result, Cond IsInDoubt) Correct(Cond isWanted, Sym[] solution)
    {
        var metric = history.Metric;
        Cond StaysEmpty(int i) => history.IsEmpty(i) & Equal(turn.Gap[i], 0);
        Cond IsFixed(int i) => history.IsFading(i) | Equal(metric[i], 0) | StaysEmpty(i);
        var move = Each(kernels.Size, i => Select(IsFixed(i), 0, solution[i]));
        var periodChange = solution[^1];
        var correction = MaxAbs(move);
        var moves = isWanted & multiplier < Repelling & IsFinite(Sum(solution));
        var share = Select(drifts, Min(extent * LongestMove() / correction, 1), 1);
        for (var i = 0; i < move.Length; i++)
        {
            var coordinate = history.Coordinates[i];
            var change = share * move[i] / metric[i];
            change = kernels.IsPlainDensity(i) ? Max(change, -MostLoss * coordinate) : change;
            pass.WriteWhen(moves & metric[i] > 0, kernels.Orbit.Coordinates[i], coordinate + change);
            pass.WriteWhen(moves & metric[i] > 0, fields.Moved[i], history[fields.Moved[i]] + change);
        }

        var newPeriod = period + share * periodChange;
        var corrected = history[fields.Corrected] + Select(drifts, 0, correction);
        pass.WriteWhen(moves & !history.IsForced, kernels.Result.Period, newPeriod);
        pass.WriteWhen(moves, fields.Corrected, corrected);
        pass.WriteWhen(moves, fields.HasMoved, 1);

        // A wrong period slides the end along the orbit, whose bend is then taken for a gap across it.
        var slide = Abs(periodChange) * turn.Speed;
        var isNear = corrected <= MostCorrection * extent + Noise
            & Abs(newPeriod / history[fields.GuessedPeriod] - 1) < MostPeriodChange;
        pass.Write(fields.LastCorrection, correction);
        var (result, isInDoubt) = Judge(Max(correction, slide), corrected, IsMultiplierKnown(correction));
        return (Select(moves & isNear, result, ShootingResult.Failed), moves & isNear & isInDoubt);
    }

    /// <summary>How far one move of a drift may go, as a share of the extent.</summary>
    private Sym LongestMove()
    {
        var change = Abs(multiplier - Exp(history[fields.LogMultiplier]));
        var isLinear = change < LinearContraction * (1 - multiplier) & iterations > 1;
        return Select(isLinear, LongestLinearDrift, LongestDrift);
    }

    /// <summary>The solver's own error, magnified by weak attraction, must not be able to pass for the cycle.</summary>
    private Cond IsResolved(Sym noise) => history.IsForced | noise < extent * Abs(1 - multiplier);

    /// <summary>
    /// Whether the moves have ceased to change the multiplier. Until then the parent of a doubled cycle may seem to
    /// attract.
    /// </summary>
    private Cond IsMultiplierKnown(Sym correction)
    {
        var change = Abs(multiplier - Exp(history[fields.LogMultiplier]));
        var allowed = (kernels.IsMap ? SteadyMultiplierOfMap : SteadyMultiplier) * Abs(1 - multiplier);
        var isExact = pass.Is(fields.IsStrict) | kernels.IsMap;
        var least = Select(isExact, LeastCorrection, kernels.Solvers.Full.Options.Rtol);
        var converges = correction <= Max(Converging * history[fields.LastCorrection], least);
        var isSteady = pass.Is(fields.HasMoved) & iterations > 1 & change <= allowed & converges;
        return isSteady | !IsLong | correction <= RoundingCorrection;
    }

    private (Sym Result, Cond IsInDoubt) Judge(Sym correction, Sym corrected, Cond isKnown)
    {
        var attraction = Abs(1 - multiplier);
        var isResolved = IsResolved(TurnNoise);
        var isFinal = correction <= FinalCorrection * Min(extent, 1) * Sqrt(attraction);
        var isInNoise = turn.GapSize <= TurnNoise & correction <= FinalCorrectionInNoise * extent + TurnNoise;

        // Single precision may say that a cycle repels, but only double that one is closed.
        var awaitsDouble = kernels.Solvers.UsesSingle ? pass.Is(fields.EndIsSingle) & multiplier < 1 : false;
        var closes = (isFinal | isInNoise) & isResolved & !awaitsDouble;
        var isInDoubt = closes & IsLong & !kernels.IsMap & !pass.Is(fields.IsStrict)
            & ((isKnown & attraction < DoubtfulMultiplier) | (!isKnown & iterations >= IterationsToSteady));

        var lingers = barelyRepels & corrected < Lingering * extent & !history.AnyFading(_ => true)
            & history[kernels.History.LegCount] >= Thresholds.Legs.Transient;
        var ifRepels = Select(lingers, ShootingResult.Hastened, ShootingResult.Failed);
        var ifConverged = Select(multiplier < 1, ShootingResult.Closed, ifRepels);

        var nearsCentre = drifts & (!isResolved | extent < EquilibriumTest.Reach(attraction / (2 * Math.PI)));
        var goesOn = iterations < Select(drifts, MostDriftIterations, MostIterations);
        var otherwise = Select(goesOn, ShootingResult.Open, ShootingResult.Failed);
        otherwise = Select(nearsCentre, ShootingResult.Drifted, otherwise);
        return (Select(closes & isKnown, ifConverged, otherwise), isInDoubt);
    }
}
