using System.Globalization;
using System.Text.RegularExpressions;

namespace SweepEngine.Explorer.Models;

/// <summary>Something wrong with a model, and its place in the page's equations if it has one.</summary>
internal sealed partial record Mistake(string Text, int? Line = null, int? Column = null)
{
    /// <summary>Takes apart a report on an <see cref="OpenModel"/> with these equations.</summary>
    public static Mistake[] In(InputException report, string? equations) =>
        Array.ConvertAll(report.Message.Split("\n\n"), text => Of(text, equations));

    private static Mistake Of(string text, string? equations)
    {
        if (Located().Match(text) is not { Success: true } match)
        {
            return new Mistake(text);
        }

        // The equations start on the study's second line.
        var line = int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) - 1;
        var column = int.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture);
        var message = match.Groups[3].Value;
        var isInEquations = equations is not null && line >= 1 && line <= equations.AsSpan().Count('\n') + 1;
        return isInEquations ? new Mistake(message, line, column) : new Mistake(message);
    }

    [GeneratedRegex($@"\A{OpenModel.SourceName}:(\d+):(\d+): (.*)")]
    private static partial Regex Located();
}
