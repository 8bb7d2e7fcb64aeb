using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Fills in the extremes, means and peaks of orbits whose regime is settled.</summary>
internal sealed class Measurer(AttractorKernels kernels, IPassRunner runner, double[][] point)
{
    /// <summary>Of each kind, for each quantity.</summary>
    public const int MostPeaks = 32;

    /// <summary>Relative differences below this are the solver's, not the attractor's.</summary>
    private const double Indistinct = 1e-5;

    public void Run(List<Track> tracks)
    {
        DescribeEquilibria(tracks.FindAll(track => track.Result.Regime == Regime.Equilibrium));
        Integrate(tracks.FindAll(track => track.Measurement is not null));
        foreach (var result in tracks.Select(track => track.Result).Where(result => result.State.Length > 0))
        {
            result.Present = result.State.Select((_, i) => result.Minimum[i] != 0 || result.Maximum[i] != 0 ? 1L << i : 0).Sum();
            TidyPeaks(result);
        }
    }

    private static bool AreAlike(double a, double b) => Math.Abs(a - b) <= Indistinct * Math.Max(Math.Abs(a), Math.Abs(b));

    private static bool IsConstant(Attractor result, int quantity) =>
        result.Maximum[quantity] - result.Minimum[quantity] <= 1e-7 * Math.Abs(result.Mean[quantity]);

    /// <summary>Keeps each distinct peak once, in order. The extremes always count, so a constant is its own maximum and minimum.</summary>
    private static void TidyPeaks(Attractor result)
    {
        var found = result.Peaks.ToLookup(peak => peak.Quantity);
        result.Peaks.Clear();
        for (var quantity = 0; quantity < result.Mean.Length; quantity++)
        {
            // A maximum and the next minimum that hardly differ are a ripple on a slope.
            var turns = new List<Peak>();
            foreach (var peak in IsConstant(result, quantity) ? [] : found[quantity])
            {
                if (turns.Count > 0 && AreAlike(turns[^1].Value, peak.Value))
                {
                    turns.RemoveAt(turns.Count - 1);
                }
                else
                {
                    turns.Add(peak);
                }
            }

            foreach (var isMaximum in double.IsFinite(result.Mean[quantity]) ? (bool[])[true, false] : [])
            {
                List<double> values = result.IsKnown ? [isMaximum ? result.Maximum[quantity] : result.Minimum[quantity]] : [];
                foreach (var peak in turns)
                {
                    values.AddRange(peak.IsMaximum == isMaximum && !values.Exists(value => AreAlike(value, peak.Value)) ? [peak.Value] : []);
                }

                result.Peaks.AddRange(values.Take(MostPeaks).Order().Select(value => new Peak(quantity, isMaximum, value)));
            }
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
            if (result.IsKnown && Enumerable.Range(0, state.Length).All(i => IsConstant(result, i)))
            {
                (result.Regime, result.Period) = (Regime.Equilibrium, double.NaN);
            }
        }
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

                listening[row] = peaks.Count < 3 * MostPeaks * kinds.Length ? 1 : 0;
            }
        }
    }
}
