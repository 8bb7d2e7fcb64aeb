namespace SweepEngine.Input.Toml;

/// <summary>A value as the kind of thing its key needs. One of another kind is reported and gives null.</summary>
internal static class TomlConversions
{
    public static IReadOnlyList<TomlValue> AsItems(this TomlValue value) =>
        value is TomlList list ? list.Items : [value];

    public static double? AsNumber(this TomlValue value, string key, Problems problems)
    {
        if (value is TomlNumber number && double.IsFinite(number.Value))
        {
            return number.Value;
        }

        problems.Add(value.Place, value switch
        {
            TomlNumber => $"'{key}' must be a finite number.",
            TomlText text when Numbers.TryParse(text.Value, out _) => $"'{key}' must be a number. Remove the quotes.",
            TomlText => $"'{key}' must be a number, or a formula of numbers alone.",
            _ => $"'{key}' must be a number.",
        });
        return null;
    }

    public static double[]? AsNumbers(this TomlValue value, string key, Problems problems)
    {
        var items = value.AsItems();
        if (items.Count == 0)
        {
            problems.Add(value.Place, $"The list for '{key}' is empty. Give at least one number.");
            return null;
        }

        if (LooksLikeDecimalCommas(items))
        {
            problems.Add(value.Place, $"The list for '{key}' seems to have decimal commas. "
                + "Write decimals with a point, or, if these are whole numbers, put a space after every comma.");
            return null;
        }

        var numbers = new double[items.Count];
        for (var i = 0; i < numbers.Length; i++)
        {
            numbers[i] = items[i].AsNumber(key, problems) ?? double.NaN;
        }

        return Array.Exists(numbers, double.IsNaN) ? null : numbers;
    }

    public static string? AsText(this TomlValue value, string key, Problems problems)
    {
        if (value is not TomlText)
        {
            problems.Add(value.Place, $"'{key}' must be text in quotes.");
        }

        return (value as TomlText)?.Value;
    }

    public static string? AsName(
        this TomlValue value, string key, string kind, IEnumerable<string> names, Problems problems)
    {
        var name = value.AsText(key, problems) is { } text ? Names.Plain(text.Trim()) : null;
        if (name is null || names.Contains(name))
        {
            return name;
        }

        problems.Add(value.Place, $"'{key}' must name {kind}, and '{name}' is not one.{Spelling.Hint(name, names)}");
        return null;
    }

    public static TomlTable? AsTable(this TomlValue value, string key, Problems problems)
    {
        if (value is not TomlTable)
        {
            problems.Add(value.Place, $"'{key}' must be a table of keys and values, as in {key} = {{ name = value }}.");
        }

        return value as TomlTable;
    }

    /// <summary><c>[0,5, 1,5]</c> is valid TOML for four numbers, but its writer meant two.</summary>
    private static bool LooksLikeDecimalCommas(IReadOnlyList<TomlValue> items)
    {
        var pairs = 0;
        var afterPair = false;
        for (var i = 1; i < items.Count; i++)
        {
            var (left, right) = (items[i - 1].Place, items[i].Place);
            var isTight = right.Offset == left.Offset + left.Length + 1;

            // A comma without a space cannot be a decimal mark beside another mark, or before anything but digits.
            if (isTight && (afterPair || left.Span.Contains('.') || right.Span.ContainsAnyExceptInRange('0', '9')))
            {
                return false;
            }

            pairs += isTight ? 1 : 0;
            afterPair = isTight;
        }

        return pairs > 0 && items.Count > 2;
    }
}
