using System.Globalization;

namespace SweepEngine.Plots.Drawing;

/// <summary>Numbers as a journal prints them, whatever the machine's locale.</summary>
internal static class Numerals
{
    public static string Text(double value, int digits = 4)
    {
        var scientific = value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture).Split('E');
        if (value == 0 || scientific.Length == 1)
        {
            return value == 0 ? "0" : scientific[0];
        }

        var exponent = int.Parse(scientific[1], CultureInfo.InvariantCulture);
        return exponent is >= -4 and < 6
            ? Minus(decimal.Parse(string.Join('E', scientific), NumberStyles.Float, CultureInfo.InvariantCulture)
                .ToString("0.####################", CultureInfo.InvariantCulture))
            : Scientific(scientific[0].Contains('.') ? scientific[0].TrimEnd('0').TrimEnd('.') : scientific[0], exponent);
    }

    public static string PowerOfTen(int exponent) => "10" + string.Concat(
        exponent.ToString(CultureInfo.InvariantCulture).Select(digit => digit == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0']));

    public static string Fixed(double value, int decimals) => Minus(value.ToString($"F{decimals}", CultureInfo.InvariantCulture));

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    private static string Scientific(string mantissa, int exponent) => Minus(mantissa switch
    {
        "1" => PowerOfTen(exponent),
        "-1" => "-" + PowerOfTen(exponent),
        _ => $"{mantissa}×{PowerOfTen(exponent)}",
    });

    private static string Minus(string number) => number.Replace('-', '−');
}
