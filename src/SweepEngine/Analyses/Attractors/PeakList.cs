namespace SweepEngine.Analyses.Attractors;

/// <summary>Makes sense of the turns that were recorded along an orbit.</summary>
internal static class PeakList
{
    /// <summary>Of each kind, for each quantity.</summary>
    public const int MostPeaks = 32;

    /// <summary>Relative differences below this are the solver's, not the attractor's.</summary>
    private const double Indistinct = 1e-5;

    /// <summary>One quantity's turns in order, without a maximum and the next minimum that hardly differ.</summary>
    public static List<Peak> Turns(Attractor attractor, int quantity)
    {
        var turns = new List<Peak>();
        foreach (var peak in attractor.IsConstant(quantity) ? [] : attractor.Peaks)
        {
            if (peak.Quantity != quantity)
            {
                continue;
            }

            if (turns.Count > 0 && AreAlike(turns[^1].Value, peak.Value))
            {
                turns.RemoveAt(turns.Count - 1);
            }
            else
            {
                turns.Add(peak);
            }
        }

        return turns;
    }

    /// <summary>Each distinct peak once, by size. The extremes always count, so a constant is its own maximum and minimum.</summary>
    public static List<Peak> Distinct(Attractor attractor)
    {
        var peaks = new List<Peak>();
        var values = new List<double>();
        for (var quantity = 0; quantity < attractor.Mean.Length; quantity++)
        {
            var turns = Turns(attractor, quantity);
            foreach (var isMaximum in double.IsFinite(attractor.Mean[quantity]) ? (ReadOnlySpan<bool>)[true, false] : [])
            {
                values.Clear();
                if (attractor.IsKnown)
                {
                    values.Add(isMaximum ? attractor.Maximum[quantity] : attractor.Minimum[quantity]);
                }

                foreach (var peak in turns)
                {
                    if (peak.IsMaximum == isMaximum && values.Count < MostPeaks && !values.Exists(value => AreAlike(value, peak.Value)))
                    {
                        values.Add(peak.Value);
                    }
                }

                values.Sort();
                foreach (var value in values)
                {
                    peaks.Add(new Peak(quantity, isMaximum, value));
                }
            }
        }

        return peaks;
    }

    private static bool AreAlike(double a, double b) => Math.Abs(a - b) <= Indistinct * Math.Max(Math.Abs(a), Math.Abs(b));
}
