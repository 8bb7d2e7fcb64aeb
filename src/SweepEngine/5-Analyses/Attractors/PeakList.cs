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
        foreach (var peak in attractor.Peaks)
        {
            if (peak.Quantity != quantity || attractor.IsConstant(quantity))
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

    /// <summary>
    /// Each distinct peak once, by size. The extremes always count, so a constant is its own maximum and minimum.
    /// </summary>
    public static List<Peak> Distinct(Attractor attractor)
    {
        var peaks = new List<Peak>(2 * attractor.Mean.Length);
        for (var quantity = 0; quantity < attractor.Mean.Length; quantity++)
        {
            if (double.IsFinite(attractor.Mean[quantity]))
            {
                var turns = Turns(attractor, quantity);
                AddDistinct(peaks, new Peak(quantity, true, attractor.Maximum[quantity]), turns, attractor.IsKnown);
                AddDistinct(peaks, new Peak(quantity, false, attractor.Minimum[quantity]), turns, attractor.IsKnown);
            }
        }

        return peaks;
    }

    /// <summary>Adds the turns of the extreme's kind. An undecided orbit's extreme may be just where its stretch ended.</summary>
    private static void AddDistinct(List<Peak> peaks, Peak extreme, List<Peak> turns, bool extremeCounts)
    {
        var first = peaks.Count;
        if (extremeCounts)
        {
            peaks.Add(extreme);
        }

        foreach (var turn in turns)
        {
            if (turn.IsMaximum == extreme.IsMaximum && peaks.Count - first < MostPeaks)
            {
                InsertIfDistinct(peaks, first, turn);
            }
        }
    }

    /// <summary>Keeps the peaks from <paramref name="first"/> on in order of size.</summary>
    private static void InsertIfDistinct(List<Peak> peaks, int first, Peak turn)
    {
        var place = first;
        for (var i = first; i < peaks.Count; i++)
        {
            if (AreAlike(peaks[i].Value, turn.Value))
            {
                return;
            }

            place += peaks[i].Value < turn.Value ? 1 : 0;
        }

        peaks.Insert(place, turn);
    }

    private static bool AreAlike(double a, double b) => Math.Abs(a - b) <= Indistinct * Math.Max(Math.Abs(a), Math.Abs(b));
}
