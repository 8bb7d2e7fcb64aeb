using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>
/// x^y, with the special values of C's pow. What depends on y alone is written so that it folds or is hoisted.
/// </summary>
internal static class Power
{
    /// <summary>An exponent that is even, and so large that any larger one has the same effect.</summary>
    private const double Saturating = 1e30;

    public static Sym Pow(Sym x, Sym y, Target target)
    {
        // Selecting these even when y is swept is what gives a swept exponent the bits of a fixed one.
        var square = x * x;
        (double Exponent, Sym Value)[] shortcuts =
            [(0, 1), (0.5, Abs(Sqrt(x))), (1, x), (2, square), (3, square * x), (4, square * square)];
        var power = General(x, y, target);
        foreach (var (exponent, value) in shortcuts)
        {
            power = Select(Equal(y, exponent), value, power);
        }

        return power;
    }

    private static Sym General(Sym x, Sym y, Target target)
    {
        const double Infinity = double.PositiveInfinity;
        y = Clamp(y, -Saturating, Saturating);
        var size = Abs(x);
        var ofZero = Select(y > 0, 0, Select(y < 0, Infinity, y));
        var ofInfinity = Select(y < 0, 0, Select(y > 0, Infinity, y));
        var ofNonzero = Select(Equal(size, Infinity), ofInfinity, OfPositive(size, y, target));
        var magnitude = Select(Equal(size, 0), ofZero, ofNonzero);

        var isWhole = Equal(Floor(y), y);
        var isOdd = isWhole & (Floor(y * 0.5) < y * 0.5);
        var signed = BitOr(magnitude, BitAnd(x, Select(isOdd, -0.0, 0.0)));
        var undefinedBelow = Select(isWhole, -Infinity, 0);
        var result = Select((x < undefinedBelow) & (x > -Infinity), double.NaN, signed);
        return Select(IsNaN(y) & Equal(x, 1), 1, result);
    }

    private static Sym OfPositive(Sym x, Sym y, Target target)
    {
        // The correction is this large only when the result overflows or vanishes anyway.
        const double LargestCorrection = 0.25;
        var (high, low) = Logarithm.Extended(x, target.Precision);
        var yHigh = Precision.Leading(y, target.Precision.HalfBits);
        var correction = MultiplyAdd(y - yHigh, high, y * low);
        return Exponential.Exp(yHigh * high, target, Clamp(correction, -LargestCorrection, LargestCorrection));
    }
}
