using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods;

/// <summary>A polynomial in s, the share of a step that has passed, with the constant coefficient first.</summary>
internal sealed class Interpolant(params Sym[] coefficients)
{
    /// <summary>An accurate step is nearly straight, so the secant's root is close and needs few corrections.</summary>
    private const int NewtonSteps = 3;

    public Sym[] Coefficients => coefficients;

    public Sym At(Sym share) => Polynomial(share, coefficients);

    /// <summary>value + s * this.</summary>
    public Interpolant TimesSharePlus(Sym value) => new([value, .. coefficients]);

    /// <summary>value + (1 - s) * this.</summary>
    public Interpolant TimesRestPlus(Sym value) => new(Each(coefficients.Length + 1, power =>
        power == 0 ? value + coefficients[0] : Coefficient(power) - coefficients[power - 1]));

    public Interpolant Slope() => new(Each(coefficients.Length - 1, power => (power + 1) * coefficients[power + 1]));

    /// <summary>Where it crosses 0, given that its ends differ in sign. Always within 0 and 1.</summary>
    public Sym Root()
    {
        var slope = Slope();
        var first = At(0);
        var share = first / (first - At(1));
        for (var i = 0; i < NewtonSteps; i++)
        {
            share = Min(Max(share, 0), 1);
            share -= At(share) / slope.At(share);
        }

        return Min(Max(share, 0), 1);
    }

    /// <summary>The cubic with this start and change, and these slopes at its ends.</summary>
    public static Interpolant Hermite(Sym start, Sym change, Sym first, Sym last) =>
        new(start, first, 3 * change - 2 * first - last, first + last - 2 * change);

    /// <summary>The polynomial that takes these values at these shares, from Newton's divided differences.</summary>
    public static Interpolant Through(double[] shares, Sym[] values)
    {
        Sym[] differences = [.. values];
        for (var level = 1; level < shares.Length; level++)
        {
            for (var i = shares.Length - 1; i >= level; i--)
            {
                differences[i] = (differences[i] - differences[i - 1]) * (1 / (shares[i] - shares[i - level]));
            }
        }

        Sym[] sum = [differences[^1]];
        for (var i = shares.Length - 2; i >= 0; i--)
        {
            // The sum becomes differences[i] + (s - shares[i]) * sum.
            Sym Shifted(int power) => power == 0 ? differences[i] : sum[power - 1];
            Sym Scaled(int power) => power < sum.Length ? shares[i] * sum[power] : Sym.Zero;
            sum = Each(sum.Length + 1, power => Shifted(power) - Scaled(power));
        }

        return new(sum);
    }

    private Sym Coefficient(int power) => power < coefficients.Length ? coefficients[power] : Sym.Zero;
}
