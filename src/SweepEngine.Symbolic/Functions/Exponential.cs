using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>e^x as 2^n e^r with |r| at most ln(2) / 2.</summary>
internal static class Exponential
{
    /// <summary>Adding this rounds to a whole number and leaves it, biased as an exponent, in the lowest bits.</summary>
    private const double Shifter = 6755399441055744.0 + 1023;

    // The first part ends in enough zeros for its product with n to be exact without a fused multiply.
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;

    /// <summary>1 + r + r^2 times the Chebyshev fit of what remains.</summary>
    private static readonly Sym[] Coefficients =
    [
        1, 1, 0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062, 0.0013888888917213717,
        0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07, 2.510038549551032e-08,
    ];

    /// <summary>The exponential of x plus a small correction, which carries the digits that x has no room for.</summary>
    public static Sym Exp(Sym x, Target target, Sym? correction = null)
    {
        var (n, reduced) = Reduce(Clamp(x, -746, 710), correction ?? 0);
        if (target.HasScale)
        {
            return Scale(reduced, n);
        }

        // Two half-sized factors reach the subnormal numbers and infinity, which one exponent field cannot.
        var half = MultiplyAdd(n, 0.5, Shifter);
        return reduced * ShiftToExponent(half) * ShiftToExponent(n - (half - Shifter) + Shifter);
    }

    public static Sym BoundedExp(Sym x, Target target)
    {
        var (n, reduced) = Reduce(Clamp(x, Arithmetic.BoundedExpLow, Arithmetic.BoundedExpHigh), 0);
        return target.HasScale ? Scale(reduced, n) : reduced * ShiftToExponent(n + Shifter);
    }

    private static (Sym Power, Sym Reduced) Reduce(Sym x, Sym correction)
    {
        var n = MultiplyAdd(x, 1.4426950408889634, Shifter) - Shifter;
        return (n, Polynomial(MultiplyAdd(n, -Ln2Low, MultiplyAdd(n, -Ln2High, x) + correction), Coefficients));
    }
}
