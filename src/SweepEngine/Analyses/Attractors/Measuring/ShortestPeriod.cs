using SweepEngine.Analyses.Attractors.Cycles;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Measuring;

/// <summary>
/// Finds a cycle's minimal period. The orbit that was closed may go round it several times, so each likely number of
/// rounds is tried. Soon after a period doubling two rounds differ by next to nothing, so a shorter period counts only
/// if shooting finds that its cycle attracts.
/// </summary>
internal sealed class ShortestPeriod
{
    /// <summary>
    /// The numbers of rounds are tried in groups that grow by this factor, since most cycles need few.
    /// </summary>
    private const int GroupGrowth = 4;
    private const int LargestGroup = 64;

    private readonly AttractorKernels kernels;
    private readonly Field[] maxima;
    private readonly Field[] start;
    private readonly Field startTime = new();
    private readonly Field wholePeriod = new();
    private readonly Field mostRounds = new();
    private readonly Field highestTried = new();
    private readonly Field isLikely = new();
    private readonly Field closes = new();
    private readonly Field gap = new();
    private readonly Inheritance inheritance = new();
    private readonly Inheritance ofAttempts = new();
    private readonly Shooting shooting;
    private readonly Integrator advance;
    private readonly LazyPass count;
    private readonly LazyPass aim;
    private readonly LazyPass judge;
    private readonly LazyPass confirm;

    /// <param name="kernels">The search.</param>
    /// <param name="maxima">How many maxima each state has on the closed orbit.</param>
    /// <param name="advance">Integrates at the full tolerance.</param>
    /// <param name="shooting">Closes the shorter orbits.</param>
    public ShortestPeriod(AttractorKernels kernels, Field[] maxima, Integrator advance, Shooting shooting)
    {
        this.shooting = shooting;
        this.kernels = kernels;
        this.maxima = maxima;
        this.advance = advance;
        start = Field.Many(kernels.Size);
        count = kernels.Decision("count_maxima", Count);
        aim = kernels.Decision("aim_round", Aim);
        judge = kernels.Decision("judge_round", Judge);
        confirm = kernels.Decision("confirm_round", Confirm);
    }

    /// <summary>Notes where a closed orbit starts, before it is measured.</summary>
    public void Remember(OrbitHistory history)
    {
        history.Pass.Write(startTime, history[kernels.Orbit.Time]);
        history.Pass.Write(wholePeriod, history[kernels.Result.Period]);
        history.Pass.Write(start, history.Coordinates);
    }

    public void Run(RowSet cycles)
    {
        count.Run(cycles);
        var fewestRounds = 2;
        var groupSize = 1;
        while ((cycles = cycles.WhereWithin(mostRounds, fewestRounds, double.PositiveInfinity)).Count > 0)
        {
            using var trials = cycles.Subsheet(groupSize, inheritance);
            trials.All.Fill(highestTried, fewestRounds + groupSize - 1);
            aim.Run(trials.All);
            var likely = trials.All.Where(isLikely);
            advance.Run(likely);
            judge.Run(likely);
            Shoot(likely.Where(closes));

            // A cycle's first trial has the most rounds, and so the shortest period.
            Groups.Firsts(likely.Where(closes)).Return([kernels.Result.Period], [kernels.Result.Period]);
            fewestRounds += groupSize;
            groupSize = Math.Min(GroupGrowth * groupSize, LargestGroup);
        }
    }

    private void Shoot(RowSet trials)
    {
        if (trials.Count == 0)
        {
            return;
        }

        using var attempts = trials.Subsheet(1, ofAttempts);
        shooting.Run(attempts);
        confirm.Run(attempts.All);
        attempts.All.Return([closes], [closes]);
    }

    /// <summary>
    /// Each round has a maximum of every state that moves, so a state with just one settles the matter.
    /// </summary>
    private void Count(OrbitHistory history)
    {
        var pass = history.Pass;
        var counts = Each(maxima.Length, i => Select(kernels.Result.IsConstant(pass, i), 0, history[maxima[i]]));
        pass.Write(maxima, counts);
        var most = Max(MaxAbs(counts), Select(history.IsForced, history[kernels.History.Turns], 0));
        var isOneRound = Cond.Any(counts.Select(peaks => Equal(peaks, 1))) & !history.IsForced;
        pass.Write(mostRounds, Select(isOneRound, 1, most));
    }

    /// <summary>
    /// The true number divides every state's count of maxima. A ripple may spoil one, so any will do.
    /// </summary>
    private void Aim(OrbitHistory history)
    {
        var pass = history.Pass;
        var rounds = history[highestTried] - history[Sheet.CopyNumber];
        var turns = history[kernels.History.Turns];
        Cond IsMultiple(Sym number) => number > 0 & Equal(Floor(number / rounds) * rounds, number);
        var isDivisor = Cond.Any(history[maxima].Select(IsMultiple)) | (history.IsForced & IsMultiple(turns));
        pass.Write(isLikely, isDivisor & (!kernels.IsMap | IsMultiple(history[wholePeriod])));

        var share = history[wholePeriod] / rounds;
        var period = kernels.IsMap ? share : Select(history.IsForced, turns / rounds * history.ForcingPeriod, share);
        pass.Write(kernels.Orbit.Time, history[startTime]);
        pass.Write(kernels.Orbit.Until, history[startTime] + period);
        pass.Write(kernels.Result.Period, period);
        pass.Write(kernels.Orbit.Coordinates, history[start]);
    }

    private void Judge(OrbitHistory history)
    {
        var pass = history.Pass;
        var distance = MaxAbs(history.Scaled(i => history.Coordinates[i] - history[start[i]]));
        var allowed = Thresholds.Cycles.SameTurn * history[kernels.History.Extent] + kernels.Solvers.Noise;
        pass.Write(gap, distance);
        pass.Write(closes, history.HasArrived & distance <= allowed);

        // Shooting starts from where the closed orbit does.
        pass.Write(kernels.Orbit.Time, history[startTime]);
        pass.Write(kernels.Orbit.Coordinates, history[start]);
        pass.Write(shooting.Fields.GuessedPeriod, history[kernels.Result.Period]);
        pass.Write(shooting.Fields.KeepsItsTurns, 1);
    }

    /// <summary>Where Newton's method is singular, a round that closes by itself and does not repel will do.</summary>
    private void Confirm(OrbitHistory history)
    {
        var attracts = Equal(history[shooting.Fields.Result], ShootingResult.Closed);
        var repels = history[shooting.Fields.LogMultiplier] > Thresholds.Cycles.Neutral;
        history.Pass.Write(closes, attracts | (!repels & history[gap] <= kernels.Solvers.Noise));
    }
}
