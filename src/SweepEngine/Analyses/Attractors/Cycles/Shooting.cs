using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Analyses.Attractors.Thresholds.Cycles;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>Single shooting: closes orbits by Newton's method, on a sheet with a row for each attempt.</summary>
internal sealed class Shooting
{
    private readonly AttractorKernels kernels;
    private readonly PeriodMap periodMap;
    private readonly LazyPass correct;
    private readonly LazyPass confirm;
    private readonly LazyPass relax;
    private readonly LazyPass redouble;

    public Shooting(AttractorKernels kernels)
    {
        this.kernels = kernels;
        Fields = new ShootingFields(kernels.Size);
        periodMap = new PeriodMap(kernels, Fields);
        correct = kernels.Register(() =>
            new ShootingStep(kernels.NewPass("correct"), kernels, Fields, periodMap).Build());
        confirm = kernels.Register(() => ConfirmNeutral(kernels.NewPass("confirm")));
        relax = kernels.Decision("relax", Relax);
        redouble = kernels.Decision("double_period", DoublePeriod);
    }

    public ShootingFields Fields { get; }

    public IEnumerable<Pass> Passes => periodMap.Passes;

    public void Run(Sheet attempts) => attempts.All.Iterate(open =>
    {
        periodMap.Linearise(open);
        correct.Run(open);
        TryTwiceThePeriod(open);
        kernels.KeepTotals?.Run(open);

        // A slow drift looks like a family of closed orbits until the solver's error is far below it.
        using var neutral = open.WhereIs(Fields.Result, ShootingResult.Neutral);
        periodMap.FindEndStrictly(neutral);
        confirm.Run(neutral);
        return open.WhereIs(Fields.Result, ShootingResult.Open);
    });

    private void TryTwiceThePeriod(RowSet attempts)
    {
        using var doubling = attempts.WhereIs(Fields.Result, ShootingResult.Doubles);
        if (doubling.Count > 0)
        {
            relax.Run(doubling);
            periodMap.AdvanceStrictly(doubling);
            redouble.Run(doubling);
        }
    }

    /// <summary>Goes back to the orbit's own place, because the parent cycle would take too long to leave.</summary>
    private void Relax(OrbitHistory history)
    {
        foreach (var (coordinate, moved) in kernels.Orbit.Coordinates.Zip(Fields.Moved))
        {
            history.Pass.Write(coordinate, history[coordinate] - history[moved]);
            history.Pass.Write(moved, 0);
        }

        history.Pass.Write(kernels.Result.Period, PeriodsToRelax * history[kernels.Result.Period]);
    }

    private void DoublePeriod(OrbitHistory history)
    {
        var pass = history.Pass;
        var period = 2 / PeriodsToRelax * history[kernels.Result.Period];
        pass.Write([kernels.Result.Period, Fields.GuessedPeriod], [period, period]);
        pass.Write(kernels.History.Turns, 2 * history[kernels.History.Turns]);
        pass.Write(Fields.KeepsItsTurns, 1);
        pass.Write(Fields.Iterations, 0);
        pass.Write(Fields.Result, ShootingResult.Open);
    }

    /// <summary>
    /// Whether an orbit with a multiplier of 1 closes as it is. The matrix is applied to the gap until only its neutral
    /// part is left, which is the drift in one turn.
    /// </summary>
    private SheetPass ConfirmNeutral(OrbitHistory history)
    {
        var pass = history.Pass;
        var turn = new Monodromy(history, kernels, Fields);
        var neutral = turn.Neutral(alongFlowToo: true);
        var gap = Array.ConvertAll(neutral.RemovedFrom(turn.Gap), pass.Carry);
        gap.SetWhen(true, Array.ConvertAll(turn.Matrix(neutral, 0), row => Dot(row, gap.Values())));

        var extent = history[kernels.History.Extent];
        var period = history[kernels.Result.Period];
        var fromRounding = TimeRounding * history[kernels.Orbit.Time] / period;
        var fromCurvature = MostCurvature * turn.GapSize * turn.GapSize / extent;
        var allowed = extent * (NeutralDrift + fromRounding) + fromCurvature + LeastDrift;
        var closes = Cond.All(gap.Select(component => Abs(component) <= allowed));
        pass.Write(Fields.Result, Select(closes, ShootingResult.Closed, ShootingResult.Open));
        pass.WriteWhen(closes & !history.IsForced, kernels.Result.Period, period - turn.Overshoot);
        pass.Write(Fields.IsNotNeutral, !closes);
        pass.Write(kernels.History.IsNeutral, closes);
        return pass.Repeat(TurnsToForget);
    }
}
