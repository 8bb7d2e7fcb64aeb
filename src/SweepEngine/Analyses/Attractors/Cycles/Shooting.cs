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

    public Shooting(AttractorKernels kernels)
    {
        this.kernels = kernels;
        Fields = new ShootingFields(kernels.Size);
        periodMap = new PeriodMap(kernels, Fields);
        correct = kernels.Register(() =>
            new ShootingStep(kernels.NewPass("correct"), kernels, Fields, periodMap).Build());
        confirm = kernels.Register(() => ConfirmNeutral(kernels.NewPass("confirm")));
    }

    public ShootingFields Fields { get; }

    public IEnumerable<Pass> Passes => periodMap.Passes;

    public void Run(Sheet attempts) => attempts.All.Iterate(open =>
    {
        periodMap.Linearise(open);
        correct.Run(open);
        kernels.KeepTotals?.Run(open);

        // A slow drift looks like a family of closed orbits until the solver's error is far below it.
        using var neutral = open.WhereIs(Fields.Result, ShootingResult.Neutral);
        periodMap.FindEndStrictly(neutral);
        confirm.Run(neutral);
        return open.WhereIs(Fields.Result, ShootingResult.Open);
    });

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
