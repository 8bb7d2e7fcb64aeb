using static System.FormattableString;

namespace SweepEngine.Runs;

/// <summary>Sizes and times as people read them.</summary>
internal static class Amounts
{
    public static string Bytes(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
        var unit = (int)Math.Clamp(Math.Log10(bytes) / 3, 0, units.Length - 1);
        var amount = bytes / Math.Pow(1000, unit);
        return amount < 10 ? Invariant($"{amount:0.#} {units[unit]}") : Invariant($"{amount:N0} {units[unit]}");
    }

    public static string Time(double seconds) => seconds switch
    {
        < 1 => Invariant($"{Math.Max(seconds, 0.01):0.00} s"),
        < 10 => Invariant($"{seconds:0.0} s"),
        < 120 => Invariant($"{seconds:0} s"),
        < 2 * 3600 => Invariant($"{seconds / 60:0} min"),
        < 48 * 3600 => Invariant($"{seconds / 3600:0.0} h"),
        _ => Invariant($"{seconds / 86400:N0} days"),
    };

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
