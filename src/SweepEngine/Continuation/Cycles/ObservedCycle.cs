namespace SweepEngine.Continuation.Cycles;

/// <summary>A cycle that the attractor search found, as its results describe it. Arrays run over the states.</summary>
internal sealed record ObservedCycle(
    double[] Parameters, double Period, double[] Minimum, double[] Maximum, double[] Mean)
{
    /// <summary>The relative difference of periods that allows for the search's tolerance on a slow cycle.</summary>
    private const double PeriodTolerance = 2e-3;

    /// <summary>
    /// The same for a mean and a maximum together: relative to the amplitude, relative to the size for a state that
    /// hardly moves, and absolute for one that stays at 0.
    /// </summary>
    private const double OfAmplitude = 0.01, OfSize = 1e-4, Absolute = 1e-12;

    public bool Matches(Solution cycle) => Matches(cycle.Period, cycle.Mean, cycle.Maximum);

    /// <summary>Whether these describe the same cycle. The NaN of a running total makes no difference.</summary>
    public bool Matches(double period, double[] mean, double[] maximum)
    {
        for (var i = 0; i < Mean.Length; i++)
        {
            var difference = Math.Abs(mean[i] - Mean[i]) + Math.Abs(maximum[i] - Maximum[i]);
            if (difference > OfAmplitude * (Maximum[i] - Minimum[i]) + OfSize * Math.Abs(Maximum[i]) + Absolute)
            {
                return false;
            }
        }

        return Math.Abs(period - Period) <= PeriodTolerance * Period;
    }
}
