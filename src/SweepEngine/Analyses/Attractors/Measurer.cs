using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Fills in the extremes, means and peaks of orbits whose regime is settled.</summary>
internal sealed class Measurer(AttractorKernels kernels, IPassRunner runner, double[][] point)
{
    /// <summary>Two turns that agree to this share of a cycle's extent are one.</summary>
    private const double SameTurn = 1e-4;

    public void Run(List<Track> tracks)
    {
        DescribeEquilibria(tracks.FindAll(track => track.Result.Regime == Regime.Equilibrium));
        Integrate(tracks.FindAll(track => track.Measurement is not null));
        ShortenPeriods(tracks.FindAll(track => track.Result.Regime == Regime.Cycle));
        foreach (var result in tracks.Select(track => track.Result).Where(result => result.State.Length > 0))
        {
            result.Present = result.State.Select((_, i) => result.Minimum[i] != 0 || result.Maximum[i] != 0 ? 1L << i : 0).Sum();
            result.Peaks = PeakList.Distinct(result);
        }
    }

    private void DescribeEquilibria(List<Track> tracks)
    {
        var observed = Each(kernels.Observation?.Outputs.Length ?? 0, _ => new double[tracks.Count]);
        if (kernels.Observation is { } observation)
        {
            Feed[] inputs =
            [
                .. point.Select(column => tracks.Select(track => column[track.Row]).ToArray()),
                .. kernels.State.Select((_, i) => tracks.Select(track => track.Result.State[i]).ToArray()),
            ];
            runner.Run(observation, inputs, observed, Rows.First(tracks.Count));
        }

        foreach (var (row, result) in tracks.Select(track => track.Result).Index())
        {
            double[] values = [.. result.State, .. observed.Select(column => column[row])];
            Array.ForEach([result.Minimum, result.Maximum, result.Mean], statistic => values.CopyTo(statistic, 0));
        }
    }

    private void Integrate(List<Track> tracks)
    {
        var (orbit, statistics) = (kernels.Orbit, kernels.Statistics);
        var sheet = kernels.SheetAt(point, tracks.ConvertAll(track => track.Measurement!.Value));
        double[] time = sheet[orbit.Time], until = sheet[orbit.Until], outcome = sheet[orbit.Outcome];

        // A cycle gets a run-up, so that a peak at the very start of the period is seen at its end.
        var cycles = sheet.AllRows.Where(row => tracks[row].Result.Regime == Regime.Cycle);
        foreach (var row in cycles)
        {
            until[row] = time[row] + tracks[row].Result.Period / 16;
        }

        kernels.Measure.Run(runner, sheet, cycles);
        foreach (var row in cycles)
        {
            until[row] = time[row] + tracks[row].Result.Period;
        }

        statistics.Reset(sheet);
        CollectPeaks(sheet, tracks);
        double[][] minimum = sheet[statistics.Minimum], maximum = sheet[statistics.Maximum], integral = sheet[statistics.Integral];
        var state = sheet[kernels.State];
        foreach (var (row, track) in tracks.Index().Where(pair => outcome[pair.Index] == Outcome.Arrived))
        {
            var result = track.Result;
            result.State = Array.ConvertAll(state, column => column[row]);
            for (var i = 0; i < minimum.Length; i++)
            {
                (result.Minimum[i], result.Maximum[i]) = (minimum[i][row], maximum[i][row]);
                result.Mean[i] = Math.Min(Math.Max(integral[i][row] / track.Measurement!.Value.Duration, minimum[i][row]), maximum[i][row]);
            }

            // Forcing that acts only on an absent species moves nothing.
            if (result.IsKnown && Enumerable.Range(0, state.Length).All(result.IsConstant))
            {
                (result.Regime, result.Period) = (Regime.Equilibrium, double.NaN);
            }
        }
    }

    /// <summary>The orbit that was closed may go round its cycle several times. Each likely number of times is tried.</summary>
    private void ShortenPeriods(List<Track> cycles)
    {
        var trials = cycles.SelectMany(track => PossibleRounds(track.Result), (track, rounds) => (Track: track, Period: track.Result.Period / rounds)).ToList();
        var sheet = kernels.SheetAt(point, trials.ConvertAll(trial => (trial.Track.Measurement!.Value.Position, trial.Period)));
        kernels.Survey.Run(runner, sheet, sheet.AllRows);
        var end = sheet[kernels.Orbit.Coordinates];
        foreach (var (row, (track, period)) in trials.Index())
        {
            var start = track.Measurement!.Value.Position;
            var gap = end.Select((column, i) => start.Metric[i] * Math.Abs(column[row] - start.Coordinates[i])).Max();
            if (gap <= SameTurn * track.CycleExtent + 30 * kernels.Orbits.Options.Rtol)
            {
                track.Result.Period = Math.Min(track.Result.Period, period);
            }
        }
    }

    /// <summary>The true number divides every state's count of maxima. A ripple may spoil one count, so any will do.</summary>
    private static IEnumerable<int> PossibleRounds(Attractor cycle)
    {
        var counts = Each(cycle.State.Length, state => PeakList.Turns(cycle, state).Count(peak => peak.IsMaximum));
        return counts.Contains(1) ? [] : Enumerable.Range(2, counts.Max()).Where(rounds => counts.Any(count => count > 0 && count % rounds == 0));
    }

    private void CollectPeaks(Worksheet sheet, List<Track> tracks)
    {
        double[][] kinds = sheet[kernels.Peaks.Kind], values = sheet[kernels.Peaks.Value];
        double[] listening = sheet[kernels.Peaks.Listening], outcome = sheet[kernels.Orbit.Outcome];
        Array.Fill(listening, 1);
        for (var rows = sheet.AllRows; rows.Count > 0; rows = rows.Where(row => outcome[row] == Outcome.Paused))
        {
            kernels.Measure.Run(runner, sheet, rows);
            foreach (var row in rows)
            {
                var peaks = tracks[row].Result.Peaks;
                for (var i = 0; i < kinds.Length; i++)
                {
                    if (kinds[i][row] != 0 && listening[row] != 0)
                    {
                        peaks.Add(new Peak(i, kinds[i][row] > 0, values[i][row]));
                    }
                }

                listening[row] = tracks[row].Result.Regime == Regime.Cycle || peaks.Count < 3 * PeakList.MostPeaks * kinds.Length ? 1 : 0;
            }
        }
    }
}
