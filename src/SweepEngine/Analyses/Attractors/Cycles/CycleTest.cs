using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for a cycle. A near return suggests a period, and shooting closes the orbit and
/// gives its multipliers.
/// </summary>
internal sealed class CycleTest
{
    private readonly AttractorKernels kernels;
    private readonly Shooting shooting;
    private readonly Field triesFirst = new();
    private readonly Field triesLater = new();
    private readonly LazyPass choose;
    private readonly LazyPass load;

    /// <summary>What a shot takes from its track, and what a closed one gives back.</summary>
    private readonly Field[] taken;
    private readonly Field[] given;

    public CycleTest(AttractorKernels kernels)
    {
        this.kernels = kernels;
        var (track, recurrence, result) = (kernels.Track, kernels.Recurrence, kernels.Result);
        shooting = new Shooting(kernels);
        choose = kernels.Decision("choose_shot", Choose);
        load = kernels.Decision("load_shot", Load);
        taken =
        [
            .. kernels.Position, .. track.Initial, .. track.Lost, .. track.Fading, .. result.State, track.LegCount,
            recurrence.First.Elapsed, recurrence.First.Crossing, recurrence.Best.Elapsed, recurrence.Best.Crossing,
            recurrence.LastTurn, recurrence.Strobe, triesFirst, shooting.Fields.Creeps,
        ];
        given = [.. kernels.Position, result.Period, result.Lyapunov, track.Extent, track.Turns, track.IsNeutral];
    }

    public IEnumerable<Pass> Passes => shooting.Passes;

    public void Run(RowSet rows)
    {
        choose.Run(rows);
        using var first = rows.Where(triesFirst);
        Try(first);

        // The first near return may belong to the unstable cycle that a period doubling left behind.
        using RowSet others = rows.Where(triesLater), later = others.WhereIs(kernels.Track.Stage, Stage.Open);
        later.Fill(triesFirst, 0);
        Try(later);
    }

    private void Try(RowSet rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        var track = kernels.Track;
        Field[] drifted = [.. kernels.Orbit.Coordinates, shooting.Fields.Creeps];
        using var shots = rows.Spread(1, taken);
        load.Run(shots.All);
        shooting.Run(shots);
        shots.All.WhereIs(shooting.Fields.Result, ShotResult.Drifted).Return(drifted, drifted);

        var closed = shots.All.WhereIs(shooting.Fields.Result, ShotResult.Closed);
        shots.All.Where(track.NearlyCloses).Return([track.NearlyCloses], [track.NearlyCloses]);
        Field[] verdict = [track.Stage, kernels.Result.Regime, track.NeedsMeasuring];
        closed.Return([.. given, .. verdict], [.. given, .. verdict]);
    }

    private void Choose(Track track)
    {
        var (pass, fields, first, best) = (track.Pass, kernels.Track, kernels.Recurrence.First, kernels.Recurrence.Best);

        // An orbit around a stable equilibrium most likely spirals in, and is given some legs in which to do so.
        var maySpiralIn = pass.Is(fields.SeesStableEquilibrium) & track[fields.LegCount] < Thresholds.Legs.BeforeDrift;
        var spreads = track[fields.Gait] >= Gait.Perturbed & track[fields.Legs[0].Growth]
            > Select(track.IsLastLeg, Thresholds.Irregular.LeastChaoticGrowth, Thresholds.Cycles.Spreading);

        // Without forcing, a cycle needs two dimensions.
        var invaders =
            Sum(Enumerable.Range(0, kernels.Size).Where(kernels.IsPlainDensity).Select(i => track.IsFading(i).ToNumber()));
        var hasRoom = Track.Dimensions(track.Metric) + invaders + Max(track.IsForced.ToNumber(), kernels.Folds) >= 2;
        var mayWait = !track.IsForced & !track.IsLastLeg & track[fields.LegCount] < Thresholds.Legs.BeforeHaste
            & IsNaN(track[kernels.Recurrence.LastTurn]);
        var mayCycle = !mayWait & !maySpiralIn & !spreads & hasRoom & !track.NeverRepeats
            & track.AllFading(i => track.Depth(i) > Thresholds.Species.Faint);

        // Shooting costs several times its period, so a late return waits for a longer leg.
        Cond IsWorthAShot(ReturnFields guess) => mayCycle & track[guess.Crossing] > 0
            & track[guess.Crossing] <= Max(2, track[fields.Legs[0].Crossings] / 3)
            & Sqrt(track[guess.SquaredDistance]) <= Thresholds.Cycles.NearShare * track[fields.Extent] + kernels.Noise;
        pass.Write(triesFirst, IsWorthAShot(first));
        pass.Write(triesLater, IsWorthAShot(best) & track[best.Crossing] > track[first.Crossing]);
    }

    private void Load(Track track)
    {
        var (pass, first, best) = (track.Pass, kernels.Recurrence.First, kernels.Recurrence.Best);
        Sym Guessed(Func<ReturnFields, Field> column) => Select(pass.Is(triesFirst), track[column(first)], track[column(best)]);
        var turns = Guessed(guess => guess.Crossing);
        Sym elapsed = Guessed(guess => guess.Elapsed), lastTurn = track[kernels.Recurrence.LastTurn];
        var settledDown = Equal(turns, 1) & Abs(lastTurn / elapsed - 1) < Thresholds.Cycles.MostPeriodChange;
        var period = Select(track.IsForced, turns * track.ForcingPeriod, Select(settledDown, lastTurn, elapsed));
        track.MoveTo(true, track.Coordinates, track.IsFading);
        pass.Write([kernels.Result.Period, shooting.Fields.GuessedPeriod, kernels.Track.Turns], [period, period, turns]);

        // These count only if the shot closes.
        pass.Write([kernels.Track.Stage, kernels.Result.Regime, kernels.Track.NeedsMeasuring], [Stage.Settled, Regime.Cycle, 1]);
    }
}
