using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Analyses.Attractors.Thresholds.Cycles;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// One step of Newton's method for a closed orbit: it corrects the start and the period until the orbit ends where it
/// began. Near a Hopf point an orbit needs thousands of turns to change its size. While each turn contracts, Newton's moves
/// go the way those turns would, so there they may drift any distance, a modest one at a time.
/// </summary>
internal sealed class Shot
{
    private readonly Track track;
    private readonly AttractorKernels kernels;
    private readonly ShotFields fields;
    private readonly Monodromy turn;
    private readonly Sym logMultiplier;
    private readonly Sym multiplier;
    private readonly Sym extent;
    private readonly Sym period;
    private readonly Sym iterations;
    private readonly Cond drifts;

    /// <param name="track">The shot's row.</param>
    /// <param name="kernels">The search.</param>
    /// <param name="fields">The shot's columns.</param>
    /// <param name="radius">The largest multiplier's modulus, divided as <see cref="Monodromy.CommonLogScale"/> says.</param>
    public Shot(Track track, AttractorKernels kernels, ShotFields fields, Field radius)
    {
        (this.track, this.kernels, this.fields) = (track, kernels, fields);
        turn = new Monodromy(track, kernels, fields);
        logMultiplier = Log(track[radius] + 1e-150) + turn.CommonLogScale;
        multiplier = Exp(logMultiplier);
        extent =
            track.Separation(track.Levels(track[kernels.Recurrence.Lowest]), track.Levels(track[kernels.Recurrence.Highest]));
        (period, iterations) = (track[kernels.Result.Period], track[fields.Iterations] + 1);
        drifts =
            Equal(track[kernels.Track.Turns], 1) & track[kernels.Track.LegCount] >= Thresholds.Legs.BeforeDrift & !track.IsForced
            & !track.AnyFading(_ => true) & multiplier > SlowContraction & multiplier < 1;
    }

    private double Noise => kernels.Noise;

    private Sym StrictNoise => Max(FaintestContraction * extent, AttractorKernels.StrictNoise);

    /// <summary>The error of the turn that has just been taken.</summary>
    private Sym TurnNoise => Select(track.Pass.Is(fields.IsStrict), StrictNoise, Noise);

    public SheetPass Build()
    {
        var pass = track.Pass;
        var equations = turn.Equations();
        var move = GaussJordan.Solve(pass, equations);

        // In a family of closed orbits a move would jump to another member. So only the period is corrected, until what is
        // left of the gap shows whether the orbit closes as it is.
        var offNeutral = Abs(multiplier - 1);
        var inPlace = !pass.Is(fields.HasMoved) & offNeutral < NearlyNeutral;
        var isNeutral = offNeutral < Neutral & track[kernels.Track.Turns] <= MostNeutralCrossings;
        var closes = inPlace & isNeutral & !pass.Is(fields.Creeps) & turn.Closure <= Math.Max(NeutralClosure, Noise) * extent;
        var retimes = inPlace & !closes & Abs(turn.Overshoot) * turn.Speed > 0.5 * turn.Closure & iterations < MostIterations;

        // Here Newton's equations are singular, or their right side is noise: the orbit must close by itself.
        var isSingular = inPlace & (offNeutral < 3 * Noise | (isNeutral & turn.Closure <= Noise));
        var result = Correct(!closes & !retimes & !isSingular, move);

        // Just beside a Hopf point, a turn changes the orbit by little more than the solver's usual error.
        var tightens = !pass.Is(fields.IsStrict) & !IsResolved(ClearOfNoise * Noise) & IsResolved(StrictNoise)
            & multiplier > SlowContraction & (Equal(result, ShotResult.Closed) | (drifts & !Equal(result, ShotResult.Missed)));
        result = Select(tightens, ShotResult.Open, result);
        pass.WriteWhen(tightens, fields.IsStrict, 1);

        // An orbit that is all but at rest overshoots by any time at all.
        result = Select(retimes, Select(Abs(turn.Overshoot) < period, ShotResult.Open, ShotResult.Missed), result);
        result = Select(closes, ShotResult.Neutral, result);
        pass.WriteWhen(retimes, kernels.Result.Period, period - turn.Overshoot);

        // A removed species' logarithm has gone on adding up the growth that it would have as an invader.
        var isInvaded = track.AnyFading(i => kernels.IsPlainDensity(i) ? false : !(track[fields.End[i]] < 0));

        // Newton's method may also take a dying species most of the way to 0, which is no cycle of that species.
        var hasDwindled = Cond.Any(Each(kernels.Size, i => kernels.IsPlainDensity(i)
            & !track.IsFading(i) & track.Metric[i] > 0 & track.Metric[i] * track.Coordinates[i] < 0.05));
        var isRefused = (isInvaded | hasDwindled | track.MayBeChatter(extent)) & (closes | Equal(result, ShotResult.Closed));
        pass.Write(fields.Result, Select(isRefused, ShotResult.Missed, result));
        pass.WriteWhen(inPlace & isNeutral & turn.Closure < NearlyClosed * extent, kernels.Track.NearlyCloses, 1);

        // Deep in a spiral, a turn closes as well as one of a family does.
        pass.WriteWhen(Equal(result, ShotResult.Drifted), fields.Creeps, (extent < Thresholds.Rest.Near).ToNumber());
        pass.Write(fields.Iterations, Select(tightens, 0, iterations));
        pass.Write(fields.LogMultiplier, logMultiplier);
        pass.Write(kernels.Track.Extent, extent);
        pass.Write(kernels.Result.Lyapunov, Select(track.IsForced, logMultiplier / period, 0));
        return pass.Repeat(equations.Length);
    }

    private Sym Correct(Cond isWanted, Sym[] solution)
    {
        var pass = track.Pass;
        var move = Each(kernels.Size, i => Select(track.IsFading(i) | Equal(track.Metric[i], 0), 0, solution[i]));
        var correction = MaxAbs(move);
        var moves = isWanted & multiplier < Repelling & IsFinite(Sum(solution));
        var isLinear = Abs(multiplier - Exp(track[fields.LogMultiplier])) < 0.1 * (1 - multiplier) & iterations > 1;
        var share = Select(drifts, Min(extent * Select(isLinear, LongestLinearDrift, LongestDrift) / correction, 1), 1);
        var corrected = track[fields.Corrected] + Select(drifts, 0, correction);
        var newPeriod = period + share * solution[^1];
        for (var i = 0; i < move.Length; i++)
        {
            Sym coordinate = track.Coordinates[i], change = share * move[i] / track.Metric[i];
            pass.WriteWhen(moves & track.Metric[i] > 0, kernels.Orbit.Coordinates[i],
                coordinate + (kernels.IsPlainDensity(i) ? Max(change, -0.9 * coordinate) : change));
        }

        pass.WriteWhen(moves & !track.IsForced, kernels.Result.Period, newPeriod);
        pass.WriteWhen(moves, fields.Corrected, corrected);
        pass.WriteWhen(moves, fields.HasMoved, 1);

        // A wrong period slides the end along the orbit, whose bend is then taken for a gap across it.
        var slide = Abs(solution[^1]) * turn.Speed;
        var isNear = corrected <= MostCorrection * extent + Noise
            & Abs(newPeriod / track[fields.GuessedPeriod] - 1) < MostPeriodChange;
        return Select(moves & isNear, Judge(Max(correction, slide)), ShotResult.Missed);
    }

    /// <summary>The solver's own error, magnified by weak attraction, must not be able to pass for the cycle.</summary>
    private Cond IsResolved(Sym noise) => track.IsForced | noise < extent * Abs(1 - multiplier);

    private Sym Judge(Sym correction)
    {
        var (attraction, resolved) = (Abs(1 - multiplier), IsResolved(TurnNoise));
        var converged = correction <= FinalCorrection * Min(extent, 1) * Sqrt(attraction)
            | (turn.Closure <= TurnNoise & correction <= 0.01 * extent + TurnNoise);
        var nearsCentre = drifts & (!resolved | extent < RestTest.Reach(attraction / (2 * Math.PI)));
        var goesOn = iterations < Select(drifts, MostDriftIterations, MostIterations);
        return Select(converged & resolved, Select(multiplier < 1, ShotResult.Closed, ShotResult.Missed),
            Select(nearsCentre, ShotResult.Drifted, Select(goesOn, ShotResult.Open, ShotResult.Missed)));
    }
}
