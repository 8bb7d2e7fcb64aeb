using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>The codes of the <c>regime</c> column.</summary>
internal static class Regime
{
    public const double Equilibrium = 0, Cycle = 1, Quasiperiodic = 2, Chaos = 3, Unbounded = 4, Undecided = 5;

    /// <summary>Whether it is a bounded attractor that has been established.</summary>
    public static Cond IsKnown(Sym regime) => regime < Unbounded;
}

/// <summary>Where one start ends up. Statistics run over the states and then the observed expressions. NaN is null.</summary>
internal sealed class AttractorFields(int states, int quantities)
{
    /// <summary>A constant of <see cref="PointStatus"/>.</summary>
    public Field Status { get; } = new();

    public Field Regime { get; } = new();

    /// <summary>A bit for each state that is not at 0 throughout.</summary>
    public Field Present { get; } = new();

    public Field[] Minimum { get; } = Field.Many(quantities);

    public Field[] Maximum { get; } = Field.Many(quantities);

    public Field[] Mean { get; } = Field.Many(quantities);

    public Field Period { get; } = new();

    /// <summary>The largest Lyapunov exponent.</summary>
    public Field Lyapunov { get; } = new();

    /// <summary>A state on it.</summary>
    public Field[] State { get; } = Field.Many(states);

    public Field[] All => [Status, Regime, Present, .. Minimum, .. Maximum, .. Mean, Period, Lyapunov, .. State];

    public static Cond IsConstant(Sym minimum, Sym maximum, Sym mean) => maximum - minimum <= Thresholds.Constancy * Abs(mean);

    public Cond IsConstant(SheetPassBuilder pass, int quantity) =>
        IsConstant(pass.Read(Minimum[quantity]), pass.Read(Maximum[quantity]), pass.Read(Mean[quantity]));

    /// <summary>Whether two starts have reached the same thing, as far as their statistics tell.</summary>
    public Cond Matches(SheetPassBuilder pass, AttractorFields other)
    {
        Sym regime = pass.Read(Regime), period = pass.Read(Period);

        // A finite stretch of an irregular orbit gives only a rough mean, and may not reach the rarest extremes.
        Sym Share(double ifChaotic, double onTorus) => Select(
            Equal(regime, Attractors.Regime.Chaos), ifChaotic,
            Select(Equal(regime, Attractors.Regime.Quasiperiodic), onTorus, 1e-3));
        var alike =
            Equal(pass.Read(Present), pass.Read(other.Present)) & !(Abs(period - pass.Read(other.Period)) > 1e-3 * period);
        for (var i = 0; i < states; i++)
        {
            var range =
                Max(pass.Read(Maximum[i]) - pass.Read(Minimum[i]), pass.Read(other.Maximum[i]) - pass.Read(other.Minimum[i]));
            var floor = 1e-5 * Abs(pass.Read(Mean[i])) + 1e-12;
            Cond Agree(Field[] ours, Field[] theirs, Sym share) =>
                !(Abs(pass.Read(ours[i]) - pass.Read(theirs[i])) > share * range + floor);
            alike &= Agree(Mean, other.Mean, Share(0.15, 0.02))
                & Agree(Minimum, other.Minimum, Share(0.3, 0.05)) & Agree(Maximum, other.Maximum, Share(0.3, 0.05));
        }

        return Equal(regime, pass.Read(other.Regime)) & (alike | !Attractors.Regime.IsKnown(regime));
    }
}
