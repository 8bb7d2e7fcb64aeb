using SweepEngine.Symbolic;

namespace SweepEngine.Tests.Functions;

/// <summary>
/// Arguments that cover each function's whole range, and the check of results against <see cref="Math"/>.
/// </summary>
internal static class FunctionCases
{
    public static readonly Op[] All =
        [Op.Exp, Op.Log, Op.Log10, Op.Pow, Op.Sin, Op.Cos, Op.Tan, Op.Atan, Op.Sinh, Op.Cosh, Op.Tanh];

    private static readonly double[] Special =
    [
        .. new[]
        {
            0, double.Epsilon, 1e-310, 2.2250738585072014e-308, 1e-200, 1e-17, 0.25, 0.5, Math.BitDecrement(1), 1,
            Math.BitIncrement(1), 1.5, 2, 3, 4, 5, 6, 709.7, 709.8, 710.4, 710.5, 745, 746, 1 << 24, 9007199254740991,
            1e22, double.MaxValue, double.PositiveInfinity, double.NaN,
        }.SelectMany(x => new[] { x, -x }),
    ];

    public static Sym Apply(Op function, Sym x, Sym y) =>
        function == Op.Pow ? SymMath.Pow(x, y) : Simplifier.Make(function, x);

    public static (double[] X, double[] Y) Arguments(int count, bool single = false)
    {
        var random = new Random(1);
        double Between(double low, double high) => low + (high - low) * random.NextDouble();
        double Round(double value) => single ? (float)value : value;
        var reach = single ? 105 : 750;
        var wholeBits = single ? 13 : 27;
        var pairs = Special.SelectMany(x => Special.Select(y => (x, y))).ToList();
        for (var i = 0; i < count; i++)
        {
            var x = (i % 7) switch
            {
                0 when single => BitConverter.Int32BitsToSingle(random.Next()),
                0 => BitConverter.Int64BitsToDouble(random.NextInt64()),
                1 => Between(0.5, 2),
                2 => Between(0, 20),
                3 => Between(0, reach),
                4 => Math.Pow(2, Between(-30, 60)),
                5 => 1 + Between(-1, 1) * Math.Pow(2, Between(-52, 0)),
                _ => Math.Round(Math.Pow(2, Between(0, wholeBits))) * Math.PI / 2,
            };
            x = Round(x);

            // An error in ln x grows with the result's logarithm, so results are spread over the whole range.
            var y = random.Next(2) == 0 ? Between(-reach, 0.96 * reach) / Math.Log(x) : Between(-8, 8);
            pairs.Add(random.Next(4) == 0 ? (-x, Math.Round(y)) : (x, y));
        }

        return ([.. pairs.Select(pair => Round(pair.x))], [.. pairs.Select(pair => Round(pair.y))]);
    }

    public static void Check(Op function, double[] x, double[] y, double[] results, bool single = false)
    {
        // The reference is itself up to an ulp from the truth, and up to two for the hyperbolic functions.
        var allowed = function switch { Op.Exp or Op.Log => 2, Op.Tan or Op.Tanh => 4, _ => 3 };
        for (var i = 0; i < results.Length; i++)
        {
            // x^0.5 is a square root, and that of minus infinity has no value.
            var isRoot = function == Op.Pow && y[i] == 0.5 && x[i] < 0;
            var hasLostPhase = single && function is Op.Sin or Op.Cos or Op.Tan && Math.Abs(x[i]) > 4096;
            var expected = isRoot || hasLostPhase ? double.NaN : Arithmetic.Apply(function, x[i], y[i], 0);
            if (Ulps(single ? (float)expected : expected, results[i], single) > allowed)
            {
                Assert.Fail($"{function}({x[i]:R}, {y[i]:R}) gave {results[i]:R}, not {expected:R}.");
            }
        }
    }

    private static double Ulps(double expected, double actual, bool single)
    {
        if (!double.IsFinite(expected) || !double.IsFinite(actual))
        {
            return expected.Equals(actual) ? 0 : double.PositiveInfinity;
        }

        long Bits(double value) =>
            single ? BitConverter.SingleToInt32Bits((float)value) : BitConverter.DoubleToInt64Bits(value);
        return double.IsNegative(expected) == double.IsNegative(actual)
            ? Math.Abs(Bits(expected) - Bits(actual))
            : double.PositiveInfinity;
    }
}
