using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Fills in the extremes, means and peaks of orbits whose regime is settled.</summary>
internal sealed class Measurer(AttractorKernels kernels, IPassRunner runner, double[][] point)
{
    /// <summary>Two turns that agree to this share of a cycle's extent are one.</summary>
    private const double SameTurn = 1e-4;

    /// <summary>As a share of the period. It lets a peak at the very start of the period be seen at its end.</summary>
    private const double RunUp = 1 / 16.0;

    public void Run(List<Track> tracks)
    {
        DescribeEquilibria(tracks.FindAll(track => track.Result.Regime == Regime.Equilibrium));
        Integrate(tracks.FindAll(track => track.Measurement is not null));
        ShortenPeriods(tracks.FindAll(track => track.Result.Regime == Regime.Cycle));
        foreach (var track in tracks)
        {
            track.Result.Peaks = PeakList.Distinct(track.Result);
        }
    }

    /// <summary>The true number divides every state's count of maxima. A ripple may spoil one count, so any will do.</summary>
    private static IEnumerable<int> PossibleRounds(Attractor cycle)
    {
        var counts = Each(cycle.State.Length, state => PeakList.Turns(cycle, state).Count(peak => peak.IsMaximum));
        if (counts.Contains(1))
        {
            return [];
        }

        var most = counts.DefaultIfEmpty().Max();
        return Enumerable.Range(2, most).Where(rounds => counts.Any(count => count > 0 && count % rounds == 0));
    }

    private void DescribeEquilibria(List<Track> tracks)
    {
        var observed = Each(kernels.Quantities - kernels.State.Length, _ => new double[tracks.Count]);
        if (kernels.Observation is { } observation)
        {
            Feed[] inputs =
            [
                .. point.Select(column => tracks.Select(track => column[track.Row]).ToArray()),
                .. kernels.State.Select((_, i) => tracks.Select(track => track.Result.State[i]).ToArray()),
            ];
            runner.Run(observation, inputs, observed, Rows.First(tracks.Count));
        }

        for (var row = 0; row < tracks.Count; row++)
        {
            var result = tracks[row].Result;
            for (var i = 0; i < kernels.Quantities; i++)
            {
                var value = i < result.State.Length ? result.State[i] : observed[i - result.State.Length][row];
                result.Minimum[i] = result.Maximum[i] = result.Mean[i] = value;
            }
        }
    }

    private void Integrate(List<Track> tracks)
    {
        var sheet = kernels.SheetFor(point, tracks.ConvertAll(track => track.Measurement!));
        double[] time = sheet[kernels.Orbit.Time], until = sheet[kernels.Orbit.Until];
        var cycles = sheet.AllRows.Where(row => tracks[row].Result.Regime == Regime.Cycle);
        void AimCycles(double periods)
        {
            foreach (var row in cycles)
            {
                until[row] = time[row] + periods * tracks[row].Result.Period;
            }
        }

        AimCycles(RunUp);
        kernels.Measure.Run(runner, sheet, cycles);
        AimCycles(1);
        kernels.Statistics.Reset(sheet);
        CollectPeaks(sheet, tracks);
        ReadStatistics(sheet, tracks);
    }

    private void CollectPeaks(Worksheet sheet, List<Track> tracks)
    {
        double[][] kinds = sheet[kernels.Peaks.Kind], values = sheet[kernels.Peaks.Value];
        double[] listening = sheet[kernels.Peaks.Listening], outcome = sheet[kernels.Orbit.Outcome];
        var enough = 3 * PeakList.MostPeaks * kinds.Length;
        Array.Fill(listening, 1);
        for (var rows = sheet.AllRows; rows.Count > 0; rows = rows.Where(row => outcome[row] == Outcome.Paused))
        {
            kernels.Measure.Run(runner, sheet, rows);
            foreach (var row in rows.Where(row => listening[row] != 0))
            {
                var result = tracks[row].Result;
                for (var i = 0; i < kinds.Length; i++)
                {
                    if (kinds[i][row] != 0)
                    {
                        result.Peaks.Add(new Peak(i, kinds[i][row] > 0, values[i][row]));
                    }
                }

                listening[row] = result.Regime == Regime.Cycle || result.Peaks.Count < enough ? 1 : 0;
            }
        }
    }

    private void ReadStatistics(Worksheet sheet, List<Track> tracks)
    {
        double[][] minimum = sheet[kernels.Statistics.Minimum], maximum = sheet[kernels.Statistics.Maximum];
        double[][] integral = sheet[kernels.Statistics.Integral], state = sheet[kernels.State];
        var outcome = sheet[kernels.Orbit.Outcome];
        foreach (var row in sheet.AllRows)
        {
            var result = tracks[row].Result;
            if (outcome[row] != Outcome.Arrived)
            {
                result.Status = Orbits.StatusOf(outcome[row]);
                result.Regime = Regime.Undecided;
                result.Period = result.Lyapunov = double.NaN;
                continue;
            }

            result.State = Worksheet.Row(state, row);
            for (var i = 0; i < minimum.Length; i++)
            {
                result.Minimum[i] = minimum[i][row];
                result.Maximum[i] = maximum[i][row];
                var mean = integral[i][row] / tracks[row].Measurement!.Duration;
                result.Mean[i] = Math.Min(Math.Max(mean, minimum[i][row]), maximum[i][row]);
            }

            // Forcing that acts only on an absent species moves nothing.
            if (result.IsKnown && Enumerable.Range(0, state.Length).All(result.IsConstant))
            {
                result.Regime = Regime.Equilibrium;
                result.Period = double.NaN;
            }
        }
    }

    /// <summary>The orbit that was closed may go round its cycle several times. Each likely number of times is tried.</summary>
    private void ShortenPeriods(List<Track> cycles)
    {
        var trials = cycles
            .SelectMany(
                track => PossibleRounds(track.Result), (track, rounds) => (Track: track, Period: track.Result.Period / rounds))
            .ToList();
        var sheet =
            kernels.SheetFor(point, trials.ConvertAll(trial => trial.Track.Measurement! with { Duration = trial.Period }));
        kernels.Survey.Run(runner, sheet, sheet.AllRows);
        var end = sheet[kernels.Orbit.Coordinates];
        foreach (var (row, (track, period)) in trials.Index())
        {
            var start = track.Measurement!.Start;
            var gap = end.Select((column, i) => start.Metric[i] * Math.Abs(column[row] - start.Coordinates[i])).Max();
            if (gap <= SameTurn * track.CycleExtent + kernels.Noise)
            {
                track.Result.Period = Math.Min(track.Result.Period, period);
            }
        }
    }
}
