using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Analyses.Attractors.Thresholds.Matching;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>The codes of the <c>regime</c> column.</summary>
internal static class Regime
{
    public const double Equilibrium = 0;
    public const double Cycle = 1;
    public const double Quasiperiodic = 2;
    public const double Chaos = 3;
    public const double Unbounded = 4;
    public const double Undecided = 5;

    /// <summary>Whether it is a bounded attractor that has been established.</summary>
    public static Cond IsKnown(Sym regime) => regime < Unbounded;
}

/// <summary>
/// Where one start ends up. Statistics run over the states and then the observed expressions. NaN is null.
/// </summary>
internal sealed class AttractorFields(int states, int quantities)
{
    /// <summary>A constant of <see cref="PointStatus"/>.</summary>
    public Field Status { get; } = new();

    public Field Regime { get; } = Field.Zeroed();

    /// <summary>The states that are not at 0 throughout, as words of <see cref="StateBits"/>.</summary>
    public Field[] Present { get; } = Field.Zeroed(StateBits.Words(states));

    public Field[] Minimum { get; } = Field.Zeroed(quantities);

    public Field[] Maximum { get; } = Field.Zeroed(quantities);

    public Field[] Mean { get; } = Field.Zeroed(quantities);

    public Field Period { get; } = new();

    /// <summary>The largest Lyapunov exponent.</summary>
    public Field Lyapunov { get; } = new();

    /// <summary>A state on it.</summary>
    public Field[] State { get; } = Field.Many(states);

    public Field[] All => [Status, Regime, .. Present, .. Minimum, .. Maximum, .. Mean, Period, Lyapunov, .. State];

    public static Cond IsConstant(Sym minimum, Sym maximum, Sym mean) =>
        maximum - minimum <= Thresholds.Constancy * Abs(mean);

    public Cond IsConstant(SheetPassBuilder pass, int quantity) =>
        IsConstant(pass.Read(Minimum[quantity]), pass.Read(Maximum[quantity]), pass.Read(Mean[quantity]));

    /// <summary>Whether two starts have reached the same thing, as far as their statistics tell.</summary>
    public Cond Matches(SheetPassBuilder pass, AttractorFields other)
    {
        var regime = pass.Read(Regime);
        var isChaotic = Equal(regime, Attractors.Regime.Chaos);
        var isTorus = Equal(regime, Attractors.Regime.Quasiperiodic);
        var meanShare = Select(isChaotic, MeanOfChaos, Select(isTorus, MeanOnTorus, Regular));
        var extremeShare = Select(isChaotic, ExtremeOfChaos, Select(isTorus, ExtremeOnTorus, Regular));

        // The tests are written so that two nulls agree.
        var period = pass.Read(Period);
        var alike = Cond.All(pass.Read(Present).Zip(pass.Read(other.Present), Equal))
            & !(Abs(period - pass.Read(other.Period)) > Regular * period);
        for (var i = 0; i < states; i++)
        {
            var range = Max(Range(pass, i), other.Range(pass, i));
            var floor = RelativeFloor * Abs(pass.Read(Mean[i])) + AbsoluteFloor;
            Cond Agree(Field[] ours, Field[] theirs, Sym share) =>
                !(Abs(pass.Read(ours[i]) - pass.Read(theirs[i])) > share * range + floor);
            alike &= Agree(Mean, other.Mean, meanShare)
                & Agree(Minimum, other.Minimum, extremeShare)
                & Agree(Maximum, other.Maximum, extremeShare);
        }

        return Equal(regime, pass.Read(other.Regime)) & (alike | !Attractors.Regime.IsKnown(regime));
    }

    private Sym Range(SheetPassBuilder pass, int state) => pass.Read(Maximum[state]) - pass.Read(Minimum[state]);
}
