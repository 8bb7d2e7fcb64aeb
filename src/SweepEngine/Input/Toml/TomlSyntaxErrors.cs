using System.Text.RegularExpressions;

namespace SweepEngine.Input.Toml;

/// <summary>Words mistakes of syntax for people who have never heard of TOML.</summary>
internal static class TomlSyntaxErrors
{
    private const int LongestLineExamined = 500;
    private const int LongestMessage = 200;

    /// <summary>Patterns of a whole line, most telling first.</summary>
    private static readonly (string Pattern, string Advice)[] KnownSlips =
    [
        ("[“”‘’„]", "Use straight quotes (\"), not typographic ones. A plain-text editor types them."),
        ("^\\s*```", "Remove the lines that start with ```. They belong to the page that the study was copied from."),
        (@"^\s*\[+[\w.]+\s*$", "Close the section's name with ']'."),
        (@"\{.*[\d""]\s+\w+\s*=", "Put a comma between the keys, as in { from = 0, to = 10, count = 100 }."),
        (@"^\s*equations\s*=\s*""?\s*$|^\s*(d\w+\s*/\s*dt|\w+')\s*=",
            "Equations go between triple quotes: equations = \"\"\" ... \"\"\"."),
        (@"=\s*""[^""]*\\", "A backslash in double quotes starts an escape. Write paths with forward slashes."),
        (@"=\s*-?\d+,\d+\s*($|[#,}])", "Write decimals with a point, as in 0.5. A list needs brackets, as in [0, 5]."),
        (@"=\s*[\d.]+\s*:\s*[\d.]+|=\s*seq\(", "Write a range as { from = 0, to = 10, count = 100 }."),
        (@"=\s*c\(|=\s*[\d.]+\s*,\s*[\d.]", "Write a list in square brackets, as in [0, 1, 5]."),
        (@"^\s*\w+\s*(<-|:)", "Write a key and its value with '=' between them."),
        (@"^\s*\w+\s*=\s*(#|$)", "A value must follow '=' on the same line."),
        (@"[;,]\s*(\w+\s*=[^}]*)?$", "Give each key a line of its own, with no comma or semicolon after the value."),
        (@"=\s*[-+−]?[\d.]+\s*[x×·]\s*10|=\s*[-+−]?[\d.]+[dD][-+]?\d|=\s*10[⁰¹²³⁴-⁹⁻]",
            "Write a power of ten as in 2.5e-8."),
        (@"=\s*[-+−]?[\d.]+\s*%", "Write a percentage as a share: 0.05 for 5%."),
        (@"=\s*[-+−]?\d{1,3}([ '’]\d{3})+\b", "Write a number with no gaps between its digits."),
        (@"=\s*[-+−]?[\d.]+([eE][-+]?\d+)?\s+[\p{L}°]", "A number takes no unit. Put a note after '#'."),
        (@"^\s*(points|model)\s*=[^""']*$|=[^""']*\.(csv|txt|tsv|parquet|toml|ode)\b[^""']*$",
            "This name needs quotes around it, as in points = \"sites.csv\"."),
        (@"^[^#""']*=[^#""']*([\w.)²³]\s*[*/^+×÷·]|[\d)]\s*[-−]\s*[\w(]|\w\s+[-−]|\w\(|\(\s*[-\w.])",
            "A formula needs quotes around it, as in r = \"2*pi\" or d = \"10^-8\"."),
        (@"=\s*\[?\s*\p{L}[^""']*$", "Text needs quotes around it, as in analysis = \"equilibrium\"."),
    ];

    /// <summary>One slip may confuse the reader for good, so a later one counts only if it is a known kind.</summary>
    public static void Report(IEnumerable<Problem> slips, SourceText source, Problems problems)
    {
        foreach (var (index, (place, message)) in slips.Index())
        {
            var start = source.Text.AsSpan(0, place.Offset).LastIndexOf('\n') + 1;
            var end = source.Text.IndexOf('\n', place.Offset) is >= 0 and var found ? found : source.Text.Length;
            var advice = Advice(source.Text[start..Math.Min(end, start + LongestLineExamined)]);
            if (advice is not null || index == 0)
            {
                problems.Add(source.At(place.Offset), advice ?? $"This is not valid TOML. {Shorten(message)}.");
            }
        }
    }

    private static string? Advice(string line) =>
        KnownSlips.FirstOrDefault(slip => Regex.IsMatch(line, slip.Pattern)).Advice;

    private static string Shorten(string message) =>
        message[..Math.Min(message.Length, LongestMessage)].ReplaceLineEndings(" ").TrimEnd('.');
}
