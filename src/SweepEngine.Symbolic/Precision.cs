using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic;

/// <summary>A floating-point format, and exact operations on the parts of its numbers.</summary>
internal sealed class Precision
{
    public static readonly Precision Double = new(typeof(double), sizeof(double), fractionBits: 52, bias: 1023);
    public static readonly Precision Single = new(typeof(float), sizeof(float), fractionBits: 23, bias: 127);

    private Precision(Type number, int bytes, int fractionBits, int bias)
    {
        Number = number;
        Bytes = bytes;
        FractionBits = fractionBits;
        Bias = bias;
    }

    public Type Number { get; }

    public int Bytes { get; }

    public int FractionBits { get; }

    public int Bias { get; }

    public bool IsSingle => this == Single;

    /// <summary>The distance from 1 to the next number.</summary>
    public double Epsilon => 1 / Whole;

    /// <summary>
    /// Between this and its double, the numbers are the whole numbers, and the fraction's bits count them.
    /// </summary>
    public double Whole => 1L << FractionBits;

    /// <summary>Adding this to a smaller number of either sign rounds it to a whole number.</summary>
    public double Rounder => 1.5 * Whole;

    /// <summary>The product of two numbers with this many bits is exact.</summary>
    public int HalfBits => (FractionBits + 1) / 2;

    /// <summary>The first part's product with any exponent is exact, even without a fused multiply.</summary>
    public (double High, double Low) Ln2 => Split(0.6931471803691238, 1.9082149292705877e-10);

    /// <summary>
    /// The leading bits of x. Products of short numbers are exact, so they come out the same whether or not the
    /// hardware or a GPU compiler fuses them with a sum, which the usual split by multiplication does not survive. The
    /// mask keeps its meaning when it is narrowed to single precision.
    /// </summary>
    public static Sym Leading(Sym x, int bits)
    {
        var mask = ulong.MaxValue << (Double.FractionBits + 1 - bits);
        return BitAnd(x, BitConverter.UInt64BitsToDouble(mask));
    }

    /// <summary>A constant as a short part and the rest, given those for double precision.</summary>
    public (double High, double Low) Split(double high, double low)
    {
        if (!IsSingle)
        {
            return (high, low);
        }

        var shorter = Leading(high, HalfBits).Value;
        return (shorter, high - shorter + low);
    }

    /// <summary>A series' coefficients, of which single precision needs only the first few.</summary>
    public ReadOnlySpan<Sym> Terms(Sym[] coefficients, int inSingle) =>
        IsSingle ? coefficients.AsSpan(0, inSingle) : coefficients;

    /// <summary>A whole number nearest to x times the factor.</summary>
    public Sym RoundProduct(Sym x, double factor) => MultiplyAdd(x, factor, Rounder) - Rounder;

    /// <summary>The exponent field of a number that is not negative, without its bias.</summary>
    public Sym ExponentOf(Sym x) => BitOr(ShiftFromExponent(x), Whole) - (Whole + Bias);

    /// <summary>2^n, for a whole n that gives a normal number.</summary>
    public Sym PowerOfTwo(Sym n) => ShiftToExponent(n + (Rounder + Bias));
}
