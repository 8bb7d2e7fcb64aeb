using System.Globalization;
using System.Text.RegularExpressions;

namespace SweepEngine.Explorer.Models;

/// <summary>Something wrong with a model, and its place in the page's equations if it has one.</summary>
internal sealed partial record Mistake(string Text, int? Line = null, int? Column = null)
{
    /// <summary>Takes apart a report on an <see cref="OpenModel"/> with these equations.</summary>
    public static Mistake[] In(InputException report, string? equations) =>
        [.. report.Message.Split("\n\n").Select(text =>
        {
            if (Located().Match(text) is not { Success: true } match)
            {
                return new Mistake(text);
            }

            int Number(int group) => int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);
            var line = Number(1) - 1;
            return equations is not null && line >= 1 && line <= equations.AsSpan().Count('\n') + 1
                ? new Mistake(match.Groups[3].Value, line, Number(2))
                : new Mistake(match.Groups[3].Value);
        })];

    [GeneratedRegex($@"\A{OpenModel.SourceName}:(\d+):(\d+): (.*)")]
    private static partial Regex Located();
}
