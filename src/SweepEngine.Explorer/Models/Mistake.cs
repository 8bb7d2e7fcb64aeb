using System.Globalization;
using System.Text.RegularExpressions;

namespace SweepEngine.Explorer.Models;

/// <summary>Something wrong with a model, and its place in the page's equations if it has one.</summary>
internal sealed partial record Mistake(string Text, int? Line = null, int? Column = null)
{
    /// <summary>The name whose value would mend it, for which the page offers a field.</summary>
    public string? Wanted { get; init; }

    /// <summary>Whether that name is a state.</summary>
    public bool IsStart { get; init; }

    /// <summary>Its line in the whole study, in which the equations start on the second.</summary>
    internal int? StudyLine { get; init; }

    /// <summary>Takes apart a report on an <see cref="OpenModel"/> with these equations.</summary>
    public static Mistake[] In(InputException report, string? equations)
    {
        var lines = equations is null ? 0 : equations.AsSpan().Count('\n') + 1;
        return Array.ConvertAll(report.Message.Split("\n\n"), text => Of(text, lines));
    }

    private static Mistake Of(string text, int lines)
    {
        if (Located().Match(text) is not { Success: true } match)
        {
            return new Mistake(text.Replace($"{OpenModel.SourceName}: ", "", StringComparison.Ordinal));
        }

        static int Number(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);
        int? InEditor(Group digits) => Number(digits) - 1 is >= 1 and var line && line <= lines ? line : null;
        var message = Mentioned().Replace(
            match.Groups[3].Value,
            place => InEditor(place.Groups[1]) is { } line ? $"on line {line}" : "in the study file");
        var mistake = new Mistake(message) { StudyLine = Number(match.Groups[1]) };
        return InEditor(match.Groups[1]) is { } own
            ? ForPage(mistake with { Line = own, Column = Number(match.Groups[2]) })
            : mistake;
    }

    /// <summary>The engine's advice names the tables of a study file, and the page has fields in their place.</summary>
    private static Mistake ForPage(Mistake mistake)
    {
        const string InTable = "a value in [parameters]";
        var text = mistake.Text;
        if (WithoutStart().Match(text) is { Success: true } state)
        {
            var name = state.Groups[1].Value;
            return mistake with { Text = $"{state.Value} Give it one below.", Wanted = name, IsStart = true };
        }

        if (Unknown().Match(text) is { Success: true } unknown && text.Contains(InTable, StringComparison.Ordinal))
        {
            var advice = text.Replace(InTable, "a value below", StringComparison.Ordinal);
            return mistake with { Text = advice, Wanted = unknown.Groups[1].Value };
        }

        return Table().IsMatch(text)
            ? mistake with { Text = $"{text} (That is a table of the study file, which is read again when saved.)" }
            : mistake;
    }

    [GeneratedRegex($@"\A{OpenModel.SourceName}:(\d+):(\d+): (.*)")]
    private static partial Regex Located();

    [GeneratedRegex($@"\b(?:at|on|in) {OpenModel.SourceName}:(\d+)")]
    private static partial Regex Mentioned();

    [GeneratedRegex(@"\AThe state '([^']+)' has no start\.")]
    private static partial Regex WithoutStart();

    [GeneratedRegex(@"\AUnknown name '([^']+)'")]
    private static partial Regex Unknown();

    [GeneratedRegex(@"\[(parameters|initial|indices|arrays|tables|event)\]")]
    private static partial Regex Table();
}
