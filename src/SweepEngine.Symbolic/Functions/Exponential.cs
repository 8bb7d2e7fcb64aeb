using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>e^x as 2^n e^r, where n is the whole number nearest to x / ln 2, and so |r| is at most ln(2) / 2.</summary>
internal static class Exponential
{
    private const double Log2E = 1.4426950408889634;
    private const double Ln2 = 0.6931471805599453;

    /// <summary>ln(2) / 2, rounded up.</summary>
    private const double LargestRemainder = 0.3466;

    /// <summary>
    /// Subtracting n ln 2 in one step errs by up to 700 roundings, so it serves only tolerances above this.
    /// </summary>
    private const double LeastTolerance = 3e-13;

    /// <summary>
    /// Added to 1/2, this rounds half of an odd exponent away from 0, and taken from it, towards 0. Times any exponent
    /// it is less than 1/2, and the products are exact in either precision.
    /// </summary>
    private const double TieBreak = 1.0 / 4096;

    /// <summary>1 + r + r^2 times the Chebyshev fit of what remains.</summary>
    private static readonly Sym[] Coefficients =
    [
        1, 1, 0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062, 0.0013888888917213717,
        0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
        2.510038549551032e-08,
    ];

    /// <summary>
    /// The exponential of x plus a small correction, which carries the digits that x has no room for.
    /// </summary>
    public static Sym Exp(Sym x, Target target, Sym? correction = null)
    {
        // Beyond these bounds the result is 0 or infinite anyway.
        var precision = target.Precision;
        var held = precision.IsSingle ? Clamp(x, -105, 90) : Clamp(x, -746, 711);
        correction ??= 0;
        var n = precision.RoundProduct(held + correction, Log2E);
        var reduced = Reduce(held, correction, n, precision);
        if (target.HasScale)
        {
            return Scale(reduced, n);
        }

        // Two half-sized factors reach the subnormal numbers and infinity, which one exponent field cannot.
        var shifter = precision.Rounder + precision.Bias;
        var largerHalf = ShiftToExponent(MultiplyAdd(n, 0.5 + TieBreak, shifter));
        var smallerHalf = ShiftToExponent(MultiplyAdd(n, 0.5 - TieBreak, shifter));
        return reduced * largerHalf * smallerHalf;
    }

    public static Sym BoundedExp(Sym x, Target target)
    {
        var precision = target.Precision;
        var held = precision.IsSingle
            ? Clamp(x, -70, 85)
            : Clamp(x, Arithmetic.BoundedExpLow, Arithmetic.BoundedExpHigh);

        // This sum is rounded to a whole number, and its low bits are already the exponent field of 2^n.
        var shifter = precision.Rounder + precision.Bias;
        var shifted = MultiplyAdd(held, Log2E, shifter);
        var n = shifted - shifter;
        var isRough = target.Tolerance > LeastTolerance;
        var reduced = isRough ? ReduceRoughly(held, n, target) : Reduce(held, 0, n, precision);
        return target.HasScale ? Scale(reduced, n) : reduced * ShiftToExponent(shifted);
    }

    /// <summary>2^x to two digits, from a parabola through the fraction of x.</summary>
    public static Sym RoughExp2(Sym x, Precision precision)
    {
        var n = precision.RoundProduct(x, 1);
        return Polynomial(x - n, 1, 0.7036, 0.2402) * precision.PowerOfTwo(n);
    }

    /// <summary>e^x / 2^n, to the target's tolerance.</summary>
    private static Sym ReduceRoughly(Sym x, Sym n, Target target)
    {
        var precision = target.Precision;
        var tolerance = Math.Max(target.Tolerance, precision.Epsilon);
        var rest = precision.IsSingle
            ? MultiplyAdd(n, -precision.Ln2.Low, MultiplyAdd(n, -precision.Ln2.High, x))
            : MultiplyAdd(n, -Ln2, x);
        return Polynomial(rest, Array.ConvertAll(Economised(tolerance / 2), Sym.Constant));
    }

    /// <summary>
    /// Chebyshev economisation: trades the highest term for the nearest polynomial of lower degree, as long as the
    /// errors of these trades add up to less than the tolerance. The first term is left alone, so e^0 stays 1.
    /// </summary>
    private static double[] Economised(double tolerance)
    {
        const double Radius = LargestRemainder;
        var terms = Array.ConvertAll(Coefficients, coefficient => coefficient.Value);
        while (terms.Length > 3)
        {
            // r times Chebyshev's polynomial on the range of r, scaled to match the highest term.
            var degree = terms.Length - 2;
            var term = terms[^1];
            tolerance -= Math.Sqrt(2) * Radius * term * 2 * Math.Pow(Radius / 2, degree);
            if (tolerance < 0)
            {
                break;
            }

            for (var k = 1; 2 * k <= degree; k++)
            {
                term *= -Radius * Radius / 4 * (degree - 2 * k + 2) * (degree - 2 * k + 1) / (k * (degree - k));
                terms[degree + 1 - 2 * k] -= term;
            }

            terms = terms[..^1];
        }

        return terms;
    }

    /// <summary>e^(x + correction) / 2^n.</summary>
    private static Sym Reduce(Sym x, Sym correction, Sym n, Precision precision)
    {
        var rest = MultiplyAdd(n, -precision.Ln2.Low, MultiplyAdd(n, -precision.Ln2.High, x) + correction);
        return Polynomial(rest, precision.Terms(Coefficients, inSingle: 8));
    }
}
