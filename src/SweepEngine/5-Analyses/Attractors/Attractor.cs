namespace SweepEngine.Analyses.Attractors;

/// <summary>Its values are the codes of the <c>regime</c> column.</summary>
internal enum Regime
{
    Equilibrium,
    Cycle,
    Quasiperiodic,
    Chaos,
    Unbounded,
    Undecided,
}

/// <summary>A local extreme of a reported quantity.</summary>
internal readonly record struct Peak(int Quantity, bool IsMaximum, double Value);

/// <summary>Where one start ends up. Arrays run over the states and then the observed expressions, with NaN for null.</summary>
internal sealed class Attractor(int quantities)
{
    /// <summary>A quantity whose range is within this share of its mean does not move.</summary>
    public const double Constancy = 1e-7;

    /// <summary>A constant of <see cref="PointStatus"/>.</summary>
    public double Status { get; set; }

    public Regime Regime { get; set; } = Regime.Undecided;

    /// <summary>A bit for each state that is not at 0 throughout.</summary>
    public double Present
    {
        get
        {
            long present = 0;
            for (var i = 0; i < State.Length; i++)
            {
                present |= Minimum[i] != 0 || Maximum[i] != 0 ? 1L << i : 0;
            }

            return State.Length == 0 ? double.NaN : present;
        }
    }

    public double[] Minimum { get; } = Nulls(quantities);

    public double[] Maximum { get; } = Nulls(quantities);

    public double[] Mean { get; } = Nulls(quantities);

    public double Period { get; set; } = double.NaN;

    /// <summary>The largest Lyapunov exponent.</summary>
    public double Lyapunov { get; set; } = double.NaN;

    /// <summary>A state on it, or where an undecided orbit had got to. Empty if the orbit failed.</summary>
    public double[] State { get; set; } = [];

    public List<Peak> Peaks { get; set; } = [];

    /// <summary>Whether it is a bounded attractor that has been established.</summary>
    public bool IsKnown => Regime < Regime.Unbounded;

    public bool IsConstant(int quantity) => Maximum[quantity] - Minimum[quantity] <= Constancy * Math.Abs(Mean[quantity]);

    /// <summary>Whether two starts have reached the same thing, as far as their statistics tell.</summary>
    public bool Matches(Attractor other)
    {
        if (Regime != other.Regime || !IsKnown)
        {
            return Regime == other.Regime;
        }

        var periodsDiffer = Math.Abs(Period - other.Period) > 1e-3 * Period;
        return Present == other.Present && !periodsDiffer && Enumerable.Range(0, State.Length).All(i => Matches(other, i));
    }

    private bool Matches(Attractor other, int state)
    {
        // A finite stretch of an irregular orbit gives only a rough mean, and may not reach the rarest extremes.
        var (meanShare, extremeShare) = Regime switch
        {
            Regime.Chaos => (0.15, 0.3),
            Regime.Quasiperiodic => (0.02, 0.05),
            _ => (1e-3, 1e-3),
        };
        var range = Math.Max(Maximum[state] - Minimum[state], other.Maximum[state] - other.Minimum[state]);
        var floor = 1e-5 * Math.Abs(Mean[state]) + 1e-12;
        bool Agree(double[] ours, double[] theirs, double share) =>
            Math.Abs(ours[state] - theirs[state]) <= share * range + floor;
        return Agree(Mean, other.Mean, meanShare)
            && Agree(Minimum, other.Minimum, extremeShare)
            && Agree(Maximum, other.Maximum, extremeShare);
    }

    private static double[] Nulls(int count)
    {
        var values = new double[count];
        Array.Fill(values, double.NaN);
        return values;
    }
}
