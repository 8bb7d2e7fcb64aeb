using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Functions;

/// <summary>
/// The argument reduction of the circular functions: a number of quarter turns, and a remainder of at most π/4.
/// </summary>
/// <param name="Quarters">
/// The count plus <see cref="Precision.Rounder"/>, which leaves the count in the lowest bits.
/// </param>
/// <param name="Remainder">In radians.</param>
/// <param name="Precision">That of the other two.</param>
internal readonly record struct Angle(Sym Quarters, Sym Remainder, Precision Precision)
{
    private const int DigitBits = 26;
    private const double Base = 1 << DigitBits;

    /// <summary>
    /// π/2 as a sum. All but the last have 29 bits, so that their products with a count below 2^24 are exact.
    /// </summary>
    private static readonly double[] Quarter =
        [1.570796325802803, 9.920935774287987e-10, 2.2517417706346578e-18, 3.5215598651832e-27];

    /// <summary>The same with 12 bits, for a count below 2^12.</summary>
    private static readonly double[] SingleQuarter =
        [1.5703125, 0.0004837512969970703, 7.549533620476723e-08, 2.563344151594519e-12];

    /// <summary>2/π in signed digits of <see cref="Base"/>. The second one counts units.</summary>
    private static readonly int[] QuartersPerRadian =
    [
        0, 1, -24386034, -18553791, 21659402, -11021835, 13858563, 28715354, -28372764, 4324945, 26128251, -4434405,
        29957007, -29209133, -8382171, -17915747, 6588224, -31593699, -20666723, -1144797, 24988591, -12286742,
        -26099557, -12191772, 5137526, -29785261, 15192690, 4585660, -8500721, -14681960, -34794, 25231091, -3906857,
        -32871137, 28629499, 15891633, -26356782, -29399394, 25143478, -11371604, 33225084, 24853767, 15195689,
        19476135, -16853012, 18845021, 2185229,
    ];

    public Cond IsOddQuarter => HasBit(1);

    public Cond IsSecondHalf => HasBit(2);

    /// <summary>
    /// Whether the count of quarter turns may be too long for its products in <see cref="OfModest"/> to be exact.
    /// </summary>
    public static Cond IsHuge(Sym x, Precision precision) => Abs(x) > (precision.IsSingle ? 1 << 12 : 1 << 24);

    /// <summary>Cody and Waite's reduction: subtracts the quarter turns from x, one part of π/2 at a time.</summary>
    public static Angle OfModest(Sym x, Precision precision)
    {
        var quarters = MultiplyAdd(x, 2 / Math.PI, precision.Rounder);
        var count = quarters - precision.Rounder;
        var parts = precision.IsSingle ? SingleQuarter : Quarter;
        return new Angle(quarters, parts.Aggregate(x, (rest, part) => MultiplyAdd(count, -part, rest)), precision);
    }

    /// <summary>
    /// Payne and Hanek's reduction: long multiplication of x by 2/π, keeping only the six digits that follow the whole
    /// turns.
    /// </summary>
    public static Angle OfHuge(Sym x)
    {
        const int Columns = 6;
        var (digits, window) = Align(x, Columns + 2);
        var columns = new Sym[Columns];
        var carry = Sym.Zero;
        for (var i = Columns - 1; i >= 0; i--)
        {
            // The first column carries out quarter turns rather than whole ones.
            (carry, columns[i]) = Divide(carry + Dot(digits, window.Skip(i)), i == 0 ? Base / 4 : Base);
        }

        var remainder = Polynomial(1 / Base, columns) * (2 * Math.PI / Base);
        return new Angle(carry + Precision.Double.Rounder, remainder, Precision.Double);
    }

    public Angle PlusQuarter() => this with { Quarters = Quarters + 1 };

    /// <summary>
    /// The three digits of x, lowest first, and the digits of 2/π that they meet. Selects stand in for indexing.
    /// </summary>
    private static (Sym[] Digits, Sym[] Window) Align(Sym x, int width)
    {
        Sym[] window = [.. QuartersPerRadian.Select(digit => Sym.Constant(digit))];
        for (var step = 32; step >= 1; step /= 2)
        {
            var moves = Abs(x) >= Math.ScaleB(4, DigitBits * step);
            x = Select(moves, x * Math.ScaleB(1, -DigitBits * step), x);
            var wider = window;
            window = new Sym[width + step - 1];
            for (var i = 0; i < window.Length; i++)
            {
                window[i] = i + step < wider.Length ? Select(moves, wider[i + step], wider[i]) : wider[i];
            }
        }

        var (high, rest) = Divide(x * (Base * Base / 4), Base * Base);
        var (middle, low) = Divide(rest, Base);
        return ([low, middle, high], window);
    }

    private static (Sym Quotient, Sym Remainder) Divide(Sym x, double powerOfTwo)
    {
        var quotient = Precision.Double.RoundProduct(x, 1 / powerOfTwo);
        return (quotient, MultiplyAdd(quotient, -powerOfTwo, x));
    }

    private Cond HasBit(int bit) => BitAnd(Quarters, Precision.Whole + bit) > Precision.Whole;
}
