using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Fills in the extremes, means and peaks of orbits whose regime is settled.</summary>
internal sealed class Measurer
{
    /// <summary>As a share of the period. It lets a peak at the very start of the period be seen at its end.</summary>
    private const double RunUp = 1 / 16.0;

    private readonly AttractorKernels kernels;
    private readonly AttractorFields result;
    private readonly PeakFields turns;
    private readonly ShortestPeriod shortest;
    private readonly Field duration = new();
    private readonly Field goesOn = new();
    private readonly Integrator measure;
    private readonly LazyPass runUp;
    private readonly LazyPass aim;
    private readonly LazyPass sift;
    private readonly LazyPass describe;

    public Measurer(AttractorKernels kernels)
    {
        (this.kernels, result, turns) = (kernels, kernels.Result, new PeakFields(kernels.Quantities));
        Peaks = new PeakLists(kernels, turns);
        measure = kernels.Integrator(kernels.Unperturbed, "measure", loop =>
        {
            var statistics = new Statistics(loop, kernels.Statistics);
            return [statistics, new PeakFinder(loop, statistics, turns)];
        });
        shortest = new ShortestPeriod(kernels, Peaks.Maxima, measure);
        runUp = kernels.Decision("run_up", track =>
        {
            shortest.Remember(track);
            track.Pass.Write(kernels.Orbit.Until, track[kernels.Orbit.Time] + (kernels.IsMap ? 0 : RunUp) * track[result.Period]);
        });
        aim = kernels.Decision("aim_measure", Aim);
        sift = kernels.Decision("sift", Sift);
        describe = kernels.WithModel("describe", Describe);

        var track = kernels.Track;
        Inputs =
        [
            .. kernels.Position, .. result.All, kernels.Recurrence.Strobe,
            track.NeedsMeasuring, track.HasStatistics, track.Extent, track.Turns, track.Rebounds,
        ];
    }

    /// <summary>All that the search leaves for a settled orbit.</summary>
    public Field[] Inputs { get; }

    public PeakLists Peaks { get; }

    /// <summary>A new sheet with a row for each of these, which holds its attractor and its peaks.</summary>
    public Sheet Run(RowSet settled)
    {
        var sheet = settled.Spread(1, Inputs);
        RowSet measured = sheet.All.Where(kernels.Track.NeedsMeasuring), cycles = measured.WhereIs(result.Regime, Regime.Cycle);
        runUp.Run(cycles);
        measure.Run(cycles);

        // The integration pauses at each turn until enough are listed, and only then runs on to its end.
        aim.Run(measured);
        measured.Where(turns.Listening).Iterate(listening =>
        {
            measure.Run(listening);
            sift.Run(listening);
            Peaks.Commit(listening);
            return listening.Where(turns.Listening);
        });
        Peaks.Flush(measured);
        measure.Run(measured.Where(goesOn));

        describe.Run(sheet.All);
        shortest.Run(cycles.WhereIs(result.Regime, Regime.Cycle));
        return sheet;
    }

    private void Aim(Track track)
    {
        var (pass, orbit, regime) = (track.Pass, kernels.Orbit, track[result.Regime]);
        var until = Select(Equal(regime, Regime.Cycle), track[orbit.Time] + track[result.Period], track[orbit.Until]);
        pass.Write([orbit.Until, duration], [until, until - track[orbit.Time]]);
        pass.Write(turns.Listening, Regime.IsKnown(regime));
        pass.Write(goesOn, !Regime.IsKnown(regime));
        kernels.Statistics.Reset(pass);
    }

    private void Sift(Track track)
    {
        var isPaused = Equal(track[kernels.Orbit.StopReason], StopReason.Paused);
        var wantsMore = Peaks.Sift(track) < (kernels.IsMap ? 2 : 3) * Thresholds.Peaks.Most * kernels.Quantities
            | Equal(track[result.Regime], Regime.Cycle);
        track.Pass.Write(turns.Listening, isPaused & wantsMore);
        track.Pass.Write(goesOn, isPaused & !wantsMore & !track.Pass.Is(kernels.Track.HasStatistics));
    }

    private SheetPass Describe(Track track, PointInputs point)
    {
        var (pass, model, statistics) = (track.Pass, kernels.Study.Model, kernels.Statistics);
        Sym regime = track[result.Regime], outcome = track[kernels.Orbit.StopReason];
        Cond rests = Equal(regime, Regime.Equilibrium), gathered = pass.Is(kernels.Track.HasStatistics);
        var failed = outcome >= StopReason.StepLimit;
        var measured = pass.Is(kernels.Track.NeedsMeasuring) & !failed;
        Sym[] quantities = [.. kernels.Study.Reported().Select(name => model.Find(name)!)];
        var atRest = Graph.Substitute(point.Bind(kernels.Dynamics.AtRest(quantities).Quantities), [model.Time, .. model.States],
            [0, .. track[result.State]]);

        var (isConstant, present) = (Cond.True, Sym.Zero);
        for (var i = 0; i < kernels.Quantities; i++)
        {
            // A running total has no long-run value.
            if (kernels.Dynamics.UsesRunningTotal(quantities[i]))
            {
                pass.Write([result.Minimum[i], result.Maximum[i], result.Mean[i]], [double.NaN, double.NaN, double.NaN]);
                continue;
            }

            Sym Choose(Sym value) => Select(rests, atRest[i], Select(measured, value, double.NaN));
            Sym low = track[statistics.Minimum[i]], high = track[statistics.Maximum[i]];
            var minimum = Choose(Select(gathered, Min(low, track[result.Minimum[i]]), low));
            var maximum = Choose(Select(gathered, Max(high, track[result.Maximum[i]]), high));
            var mean = Select(gathered, track[result.Mean[i]], track[statistics.Integral[i]] / track[duration]);
            mean = Choose(Clamp(mean, minimum, maximum));
            pass.Write([result.Minimum[i], result.Maximum[i], result.Mean[i]], [minimum, maximum, mean]);
            if (i < kernels.Size)
            {
                isConstant &= AttractorFields.IsConstant(minimum, maximum, mean);
                present += Select(Equal(minimum, 0) & Equal(maximum, 0), 0, Math.ScaleB(1, i));
            }
        }

        // Forcing that acts only on an absent species moves nothing.
        var isKnown = Regime.IsKnown(regime) & !failed;
        pass.WriteWhen(isKnown & isConstant, result.Regime, Regime.Equilibrium);
        pass.WriteWhen(failed, result.Regime, Regime.Undecided);
        pass.WriteWhen(failed, result.Status, PointStatus.Of(outcome));
        pass.WriteWhen(failed, result.Lyapunov, double.NaN);
        pass.WriteWhen(failed | isConstant, result.Period, double.NaN);
        pass.Write(result.Present, Select(isKnown, present, double.NaN));
        return pass.Map();
    }
}
