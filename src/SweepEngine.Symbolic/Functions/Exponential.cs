using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>e^x as 2^n e^r with |r| at most ln(2) / 2.</summary>
internal static class Exponential
{
    /// <summary>1 + r + r^2 times the Chebyshev fit of what remains.</summary>
    private static readonly Sym[] Coefficients =
    [
        1, 1, 0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062, 0.0013888888917213717,
        0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07, 2.510038549551032e-08,
    ];

    /// <summary>The exponential of x plus a small correction, which carries the digits that x has no room for.</summary>
    public static Sym Exp(Sym x, Target target, Sym? correction = null)
    {
        var precision = target.Precision;
        var (n, reduced) = Reduce(precision.IsSingle ? Clamp(x, -105, 90) : Clamp(x, -746, 711), correction ?? 0, precision);
        if (target.HasScale)
        {
            return Scale(reduced, n);
        }

        // Two half-sized factors reach the subnormal numbers and infinity, which one exponent field cannot.
        var shifter = precision.Rounder + precision.Bias;
        var half = MultiplyAdd(n, 0.5, shifter);
        return reduced * ShiftToExponent(half) * precision.PowerOfTwo(n - (half - shifter));
    }

    public static Sym BoundedExp(Sym x, Target target)
    {
        var precision = target.Precision;
        var held = precision.IsSingle ? Clamp(x, -70, 85) : Clamp(x, Arithmetic.BoundedExpLow, Arithmetic.BoundedExpHigh);
        var (n, reduced) = Reduce(held, 0, precision);
        return target.HasScale ? Scale(reduced, n) : reduced * precision.PowerOfTwo(n);
    }

    private static (Sym Power, Sym Reduced) Reduce(Sym x, Sym correction, Precision precision)
    {
        var n = precision.RoundProduct(x + correction, 1.4426950408889634);
        var rest = MultiplyAdd(n, -precision.Ln2.Low, MultiplyAdd(n, -precision.Ln2.High, x) + correction);
        return (n, Polynomial(rest, precision.Terms(Coefficients, 8)));
    }
}
