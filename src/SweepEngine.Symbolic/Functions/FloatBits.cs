using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>Exact operations on the parts of a floating-point number.</summary>
internal static class FloatBits
{
    /// <summary>Between this and its double, the numbers are the whole numbers, and the fraction's bits count them.</summary>
    public const double Whole = 4503599627370496.0;

    /// <summary>Adding this to a smaller number of either sign rounds it to a whole number.</summary>
    public const double Rounder = 1.5 * Whole;

    public const double Bias = 1023;

    /// <summary>
    /// The leading bits of x. Products of short numbers are exact, so they come out the same whether or not the hardware
    /// or a GPU compiler fuses them with a sum, which the usual split by multiplication does not survive.
    /// </summary>
    public static Sym Leading(Sym x, int bits) => BitAnd(x, BitConverter.UInt64BitsToDouble(ulong.MaxValue << (53 - bits)));

    /// <summary>A whole number nearest to x times the factor.</summary>
    public static Sym RoundProduct(Sym x, double factor) => MultiplyAdd(x, factor, Rounder) - Rounder;

    /// <summary>2^n, for a whole n that gives a normal number.</summary>
    public static Sym PowerOfTwo(Sym n) => ShiftToExponent(n + (Rounder + Bias));

    /// <summary>A value that is not negative, given the sign of x.</summary>
    public static Sym WithSignOf(Sym x, Sym magnitude) => BitOr(magnitude, BitAnd(x, -0.0));
}
