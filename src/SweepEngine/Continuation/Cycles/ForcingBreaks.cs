namespace SweepEngine.Continuation.Cycles;

/// <summary>Finds where a forcing switches, as between term and holiday. No polynomial can span such a place.</summary>
internal static class ForcingBreaks
{
    private const int SamplesInSeason = 256;

    /// <summary>The phases of a cycle, rising, and clear of 0 and 1.</summary>
    public static double[] Of(CycleEquations equations, double[] unknowns)
    {
        var slice = equations.Slice;
        if (!slice.IsForced || slice.Model.Switches.Results.Length == 0)
        {
            return [];
        }

        var (season, state, breaks) = (slice.Season(unknowns), new double[slice.Model.Size], new List<double>());
        double Setting(double phase)
        {
            var switches = slice.Switches.Run(state, phase * season);
            return slice.Model.Switches.Results.Select((_, i) => switches[i] * Math.Sqrt(i + Math.PI)).Sum();
        }

        for (var sample = 0; sample < SamplesInSeason; sample++)
        {
            var (low, end) =
                (Math.Max(1e-9, (double)sample / SamplesInSeason), Math.Min(1 - 1e-9, (sample + 1.0) / SamplesInSeason));
            while (breaks.Count < SamplesInSeason && Setting(low) is var before && before != Setting(end))
            {
                var high = end;
                while (high - low > 1e-15)
                {
                    (low, high) = Setting((low + high) / 2) == before ? ((low + high) / 2, high) : (low, (low + high) / 2);
                }

                low = high;
                breaks.AddRange(breaks is [.., var last] && high - last < 1e-9 ? [] : [high]);
            }
        }

        return [.. Enumerable.Range(0, equations.Seasons)
            .SelectMany(turn => breaks.Prepend(0).Select(phase => (turn + phase) / equations.Seasons)).Skip(1)];
    }
}
