using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>The hyperbolic functions.</summary>
internal static class Hyperbolic
{
    /// <summary>The Chebyshev fit in x^2 of (sinh(x) - x) / x^3, up to x = 1.</summary>
    private static readonly Sym[] SinhCoefficients =
    [
        0.16666666666666666, 0.008333333333333299, 0.00019841269841324198, 2.7557319191381816e-06,
        2.5052117695907823e-08, 1.6057679623801638e-10, 7.746178593018827e-13,
    ];

    /// <summary>The Chebyshev fit in r^2 of (tanh(r) - r) / r^3, up to r = ln(2) / 4.</summary>
    private static readonly Sym[] TanhCoefficients =
    [
        -0.3333333333333328, 0.13333333333212813, -0.05396825349959849, 0.021869421825241465, -0.008858936176728262,
        0.0034639177836132927,
    ];

    public static Sym Sinh(Sym x, Target target)
    {
        var size = Abs(x);
        var half = HalfExp(size, target);
        var ofSmall = OddSeries(size, target.Precision.Terms(SinhCoefficients, 4));
        return WithSignOf(x, Select(size < 1, ofSmall, half - 0.25 / half));
    }

    public static Sym Cosh(Sym x, Target target)
    {
        var half = HalfExp(Abs(x), target);
        return half + 0.25 / half;
    }

    /// <summary>
    /// The addition rule for x = r + n ln(2) / 2, where tanh of the second term is (2^n - 1) / (2^n + 1).
    /// </summary>
    public static Sym Tanh(Sym x, Precision precision)
    {
        // From here on, tanh rounds to 1.
        const double Saturated = 20;
        var size = Min(Saturated, Abs(x));
        var n = precision.RoundProduct(size, 2 / Math.Log(2));
        var rest = MultiplyAdd(n, -precision.Ln2.Low / 2, MultiplyAdd(n, -precision.Ln2.High / 2, size));
        var ofRest = OddSeries(rest, precision.Terms(TanhCoefficients, 3));
        var power = precision.PowerOfTwo(n);
        var below = power - 1;
        var above = power + 1;
        return WithSignOf(x, MultiplyAdd(above, ofRest, below) / MultiplyAdd(below, ofRest, above));
    }

    /// <summary>e^x / 2, which is finite a little further than e^x.</summary>
    private static Sym HalfExp(Sym x, Target target) =>
        Exponential.Exp(x - target.Precision.Ln2.High, target, -target.Precision.Ln2.Low);

    private static Sym OddSeries(Sym x, ReadOnlySpan<Sym> fromCube)
    {
        var square = x * x;
        return MultiplyAdd(x * square, Polynomial(square, fromCube), x);
    }
}
