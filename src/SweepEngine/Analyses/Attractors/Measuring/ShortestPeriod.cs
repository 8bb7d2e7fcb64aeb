using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>The orbit that was closed may go round its cycle several times. Each likely number of times is tried.</summary>
internal sealed class ShortestPeriod
{
    private const int MostTogether = 64;

    private readonly AttractorKernels kernels;
    private readonly Field[] maxima;
    private readonly Field[] start;
    private readonly Field startTime = new();
    private readonly Field wholePeriod = new();
    private readonly Field mostMaxima = new();
    private readonly Field highestTried = new();
    private readonly Field isLikely = new();
    private readonly Field closes = new();
    private readonly Integrator advance;
    private readonly LazyPass count;
    private readonly LazyPass aim;
    private readonly LazyPass judge;

    public ShortestPeriod(AttractorKernels kernels, Field[] maxima, Integrator advance)
    {
        (this.kernels, this.maxima, this.advance, start) = (kernels, maxima, advance, Field.Many(kernels.Size));
        count = kernels.Decision("count_maxima", Count);
        aim = kernels.Decision("aim_round", Aim);

        // A map squeezes two turns together at some generations by far more than a flow does, and has no solver's error.
        var sameTurn = Thresholds.Cycles.SameTurn * (kernels.IsMap ? 1e-2 : 1);
        judge = kernels.Decision("judge_round", track =>
        {
            var gap = MaxAbs(Each(start.Length, i =>
                Select(track.Metric[i] > 0, track.Metric[i] * (track.Coordinates[i] - track[start[i]]), 0)));
            track.Pass.Write(closes, Equal(track[kernels.Orbit.StopReason], StopReason.Arrived)
                & gap <= sameTurn * track[kernels.Track.Extent] + kernels.Noise);
        });
    }

    /// <summary>Notes where a closed orbit starts, before it is measured.</summary>
    public void Remember(Track track) => track.Pass.Write(
        [startTime, wholePeriod, .. start], [track[kernels.Orbit.Time], track[kernels.Result.Period], .. track.Coordinates]);

    public void Run(RowSet cycles)
    {
        count.Run(cycles);
        Field[] taken =
            [.. kernels.Position, .. start, .. maxima, startTime, wholePeriod, kernels.Recurrence.Strobe, kernels.Track.Extent,
                kernels.Track.Turns];
        for (var (least, together) = (2, 1);
            (cycles = cycles.WhereWithin(mostMaxima, least, double.PositiveInfinity)).Count > 0;
            (least, together) = (least + together, Math.Min(4 * together, MostTogether)))
        {
            using var trials = cycles.Spread(together, taken);
            trials.All.Fill(highestTried, least + together - 1);
            aim.Run(trials.All);
            var likely = trials.All.Where(isLikely);
            advance.Run(likely);
            judge.Run(likely);
            Groups.Firsts(likely.Where(closes)).Return([kernels.Result.Period], [kernels.Result.Period]);
        }
    }

    private void Count(Track track)
    {
        var counts = Each(maxima.Length, i => Select(kernels.Result.IsConstant(track.Pass, i), 0, track[maxima[i]]));
        track.Pass.Write(maxima, counts);
        var most = Max(MaxAbs(counts), Select(track.IsForced, track[kernels.Track.Turns], 0));
        track.Pass.Write(mostMaxima, Select(Cond.Any(counts.Select(peaks => Equal(peaks, 1))) & !track.IsForced, 1, most));
    }

    /// <summary>The true number divides every state's count of maxima. A ripple may spoil one count, so any will do.</summary>
    private void Aim(Track track)
    {
        var (pass, orbit, rounds) = (track.Pass, kernels.Orbit, track[highestTried] - track[Sheet.CopyNumber]);
        var period =
            Select(track.IsForced, track[kernels.Track.Turns] / rounds * track.ForcingPeriod, track[wholePeriod] / rounds);
        Cond Divides(Sym count) => count > 0 & Equal(Floor(count / rounds) * rounds, count);
        period = kernels.IsMap ? track[wholePeriod] / rounds : period;
        var isDivisor = Cond.Any(track[maxima].Select(Divides)) | (track.IsForced & Divides(track[kernels.Track.Turns]));
        pass.Write(isLikely, isDivisor & (!kernels.IsMap | Divides(track[wholePeriod])));
        pass.Write([orbit.Time, orbit.Until, kernels.Result.Period], [track[startTime], track[startTime] + period, period]);
        pass.Write(orbit.Coordinates, track[start]);
    }
}
