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
    /// <summary>A constant of <see cref="PointStatus"/>.</summary>
    public double Status { get; set; }

    public Regime Regime { get; set; } = Regime.Undecided;

    /// <summary>A bit for each state that is not at 0 throughout.</summary>
    public double Present { get; set; } = double.NaN;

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

    public bool IsConstant(int quantity) => Maximum[quantity] - Minimum[quantity] <= 1e-7 * Math.Abs(Mean[quantity]);

    /// <summary>Whether two starts have reached the same thing, as far as their statistics tell.</summary>
    public bool Matches(Attractor other)
    {
        if (Regime != other.Regime || !IsKnown)
        {
            return Regime == other.Regime;
        }

        // A finite stretch of an irregular orbit gives only a rough mean, and may not reach the rarest extremes.
        var (meanShare, extremeShare) = Regime <= Regime.Cycle ? (1e-3, 1e-3) : Regime == Regime.Chaos ? (0.15, 0.3) : (0.02, 0.05);
        return Present == other.Present && !(Math.Abs(Period - other.Period) > 1e-3 * Period) && Enumerable.Range(0, State.Length).All(i =>
        {
            var range = Math.Max(Maximum[i] - Minimum[i], other.Maximum[i] - other.Minimum[i]);
            bool Agree(double[] a, double[] b, double share) => Math.Abs(a[i] - b[i]) <= share * range + 1e-5 * Math.Abs(Mean[i]) + 1e-12;
            return Agree(Mean, other.Mean, meanShare) && Agree(Minimum, other.Minimum, extremeShare) && Agree(Maximum, other.Maximum, extremeShare);
        });
    }

    private static double[] Nulls(int count)
    {
        var values = new double[count];
        Array.Fill(values, double.NaN);
        return values;
    }
}
