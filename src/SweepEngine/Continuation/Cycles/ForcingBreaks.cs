namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Finds where a forcing jumps or has a corner, as between term and holiday. No polynomial can span such a place, so
/// the mesh must have an edge there. Phases here are fractions of the forcing period.
/// </summary>
internal static class ForcingBreaks
{
    /// <summary>The period is scanned in so many pieces. A pulse that begins and ends within one is missed.</summary>
    private const int Pieces = 256;

    /// <summary>A forcing that switches more often than this would fill the mesh, so the search stops.</summary>
    private const int MostBreaks = 256;

    /// <summary>A break is bisected to this, which is a few roundings of a phase.</summary>
    private const double Resolution = 1e-15;

    /// <summary>Breaks that are nearer than this to each other, or to the period's ends, are one.</summary>
    private const double LeastGap = 1e-9;

    /// <summary>The breaks as phases of a cycle, rising, and clear of 0 and 1.</summary>
    public static double[] Of(CycleEquations equations, double[] unknowns)
    {
        var slice = equations.Slice;
        if (!slice.IsForced || slice.ForcingSwitches.Count == 0)
        {
            return [];
        }

        var period = slice.ForcingPeriod(unknowns);
        var state = new double[slice.Model.Size];

        // The weights are irrational and differ, so switches that change together cannot cancel.
        double Signature(double phase)
        {
            var switches = slice.ForcingSwitches.Run(state, phase * period);
            var sum = 0.0;
            for (var i = 0; i < switches.Count; i++)
            {
                sum += switches[i] * Math.Sqrt(i + Math.PI);
            }

            return sum;
        }

        // Each forcing period begins with a break, but the first of those is the cycle's own start.
        var inPeriod = Changes(Signature).Prepend(0);
        var turns = equations.ForcingPeriods;
        var inCycle = Enumerable.Range(0, turns).SelectMany(turn => inPeriod.Select(phase => (turn + phase) / turns));
        return [.. inCycle.Skip(1)];
    }

    /// <summary>The phases at which a step function changes.</summary>
    private static List<double> Changes(Func<double, double> signature)
    {
        var changes = new List<double>();
        for (var piece = 0; piece < Pieces; piece++)
        {
            var from = Math.Max(LeastGap, (double)piece / Pieces);
            var end = Math.Min(1 - LeastGap, (piece + 1.0) / Pieces);
            while (changes.Count < MostBreaks && signature(from) != signature(end))
            {
                from = Bisect(signature, from, end);
                if (changes is not [.., var last] || from - last >= LeastGap)
                {
                    changes.Add(from);
                }
            }
        }

        return changes;
    }

    /// <summary>A phase just past one at which a step function leaves its value at the low end.</summary>
    private static double Bisect(Func<double, double> signature, double low, double high)
    {
        var before = signature(low);
        while (high - low > Resolution)
        {
            var middle = (low + high) / 2;
            if (signature(middle) == before)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }
}
