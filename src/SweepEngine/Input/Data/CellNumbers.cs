using System.Text.RegularExpressions;

namespace SweepEngine.Input.Data;

/// <summary>Reads the numbers of one text table, which all have the same decimal mark.</summary>
internal sealed partial class CellNumbers
{
    private readonly char mark;

    /// <summary>The first cell that shows beyond doubt which the decimal mark is.</summary>
    private readonly string? evidence;

    /// <param name="sample">Cells from the top of the table.</param>
    /// <param name="separator">
    /// With no other evidence, semicolons go with decimal commas and the rest with decimal points.
    /// </param>
    public CellNumbers(IEnumerable<string> sample, string separator)
    {
        evidence = sample.FirstOrDefault(
            cell => cell.AsSpan().ContainsAny(',', '.') && LooksNumeric(cell) && !CouldBeThousands().IsMatch(cell));
        var usual = separator == ";" ? ',' : '.';
        mark = evidence is null ? usual : evidence[evidence.AsSpan().LastIndexOfAny(',', '.')];
    }

    public static bool IsMissing(string cell) => cell.Length <= 4
        && cell.ToUpperInvariant() is "" or "NA" or "N/A" or "#N/A" or "NAN" or "NULL" or "NONE" or "-" or ".";

    public static bool LooksNumeric(string cell) =>
        Numbers.TryParse(cell.Replace(',', '.'), out _) || Grouped().IsMatch(cell);

    /// <summary>NaN for a missing value, and null for a cell that cannot be read without guessing.</summary>
    public double? Read(string cell)
    {
        var other = mark == '.' ? ',' : '.';
        if (!cell.Contains(other) && Numbers.TryParse(cell.Replace(',', '.'), out var plain))
        {
            return plain;
        }

        // Groups of digits are beyond doubt when spaces part them, or when the decimal mark follows.
        if (cell.Length > 4 && (cell.Contains(mark) || !cell.Contains(other))
            && Grouped().Match(cell) is { Success: true } grouped
            && grouped.Groups["gap"].Value is var gap && gap[0] != mark)
        {
            cell = cell.Replace(gap, "");
        }

        if (!cell.Contains(other) && Numbers.TryParse(cell.Replace(',', '.'), out var value))
        {
            return value;
        }

        return IsMissing(cell) ? double.NaN : null;
    }

    /// <summary>The end of a sentence about a cell that <see cref="Read"/> refused.</summary>
    public string Refusal(string cell)
    {
        if (!LooksNumeric(cell))
        {
            return "is not a finite number. Remove any units or notes from the cell.";
        }

        return evidence is null
            ? "is ambiguous: it could have a decimal mark or a thousands separator. "
                + "Save the table with commas between columns, decimal points, and no thousands separators."
            : $"does not have the decimal mark of '{evidence}' in the same file. "
                + "Use one decimal mark, and no thousands separators.";
    }

    [GeneratedRegex(@"^[-+−]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*$")]
    private static partial Regex CouldBeThousands();

    [GeneratedRegex(@"^[-+−]?[1-9]\d{0,2}(?<gap>[.,'’ \u00A0\u202F])\d{3}(\k<gap>\d{3})*([.,]\d+)?$")]
    private static partial Regex Grouped();
}
