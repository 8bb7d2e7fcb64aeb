using System.Globalization;

namespace SweepEngine.Input;

/// <summary>Numbers as text, whatever the machine's locale.</summary>
internal static class Numbers
{
    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>For messages.</summary>
    public static string Brief(double value) => value.ToString("G6", CultureInfo.InvariantCulture).Replace('E', 'e');

    public static string Grouped(double count) =>
        count < 1e15 ? count.ToString("N0", CultureInfo.InvariantCulture) : Brief(count);

    /// <summary>
    /// Reads a finite number with a decimal point, and a minus sign from a keyboard or from a typeset page.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        var plain = text.ContainsAny('−', '–') ? text.ToString().Replace('−', '-').Replace('–', '-') : text;
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }
}
