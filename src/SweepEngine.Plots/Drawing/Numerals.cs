using System.Globalization;

namespace SweepEngine.Plots.Drawing;

/// <summary>Numbers as a journal prints them, whatever the machine's locale.</summary>
internal static class Numerals
{
    private const string SuperscriptDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    /// <summary>
    /// A number to so many significant digits, with a power of ten if it is below 0.0001 or from a million.
    /// </summary>
    public static string Text(double value, int digits = 4)
    {
        if (value == 0)
        {
            return "0";
        }

        var scientific = value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture);
        if (scientific.Split('E') is not [var mantissa, var power])
        {
            // It is infinite, or not a number.
            return scientific;
        }

        var exponent = int.Parse(power, CultureInfo.InvariantCulture);
        if (exponent is >= -4 and < 6)
        {
            var rounded = decimal.Parse(scientific, NumberStyles.Float, CultureInfo.InvariantCulture);
            return Minus(rounded.ToString("0.####################", CultureInfo.InvariantCulture));
        }

        return Scientific(mantissa.Contains('.') ? mantissa.TrimEnd('0').TrimEnd('.') : mantissa, exponent);
    }

    public static string PowerOfTen(int exponent)
    {
        var plain = exponent.ToString(CultureInfo.InvariantCulture);
        return "10" + string.Concat(plain.Select(digit => digit == '-' ? '⁻' : SuperscriptDigits[digit - '0']));
    }

    public static string Fixed(double value, int decimals) =>
        Minus(value.ToString($"F{decimals}", CultureInfo.InvariantCulture));

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    private static string Scientific(string mantissa, int exponent) => Minus(mantissa switch
    {
        "1" => PowerOfTen(exponent),
        "-1" => "-" + PowerOfTen(exponent),
        _ => $"{mantissa}×{PowerOfTen(exponent)}",
    });

    private static string Minus(string number) => number.Replace('-', '−');
}
