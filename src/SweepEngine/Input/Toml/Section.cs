namespace SweepEngine.Input.Toml;

/// <summary>
/// Reads a table whose keys are part of the format, in any letter case. A getter gives null for a key that is absent,
/// and also for a bad value, which it reports, so that reading can go on and find the other mistakes.
/// </summary>
internal sealed class Section
{
    /// <summary>The largest whole number that is read exactly.</summary>
    public const long LargestWhole = 1L << 53;

    private readonly TomlTable table;
    private readonly string title;
    private readonly Problems problems;
    private readonly HashSet<string> misspelt = [];

    /// <param name="table">What to read.</param>
    /// <param name="title">How messages name it, such as <c>[time]</c>.</param>
    /// <param name="problems">Where mistakes go.</param>
    /// <param name="keys">The keys it may have. Any other is reported at once, with a suggestion.</param>
    public Section(TomlTable table, string title, Problems problems, params string[] keys)
    {
        this.table = table;
        this.title = title;
        this.problems = problems;
        foreach (var entry in table.Entries)
        {
            if (Array.Find(keys, key => key.Equals(entry.Key, StringComparison.OrdinalIgnoreCase)) is not { } key)
            {
                problems.Add(entry.Place, $"Unknown key '{entry.Key}' in {title}.{Spelling.Hint(entry.Key, keys)}");
                misspelt.Add(Spelling.Nearest(entry.Key, keys) ?? "");
            }
            else if (!ReferenceEquals(table.Keyword(key), entry))
            {
                problems.Add(entry.Place, $"'{key}' is given twice in {title}. Keep one of the two.");
            }
        }
    }

    public bool HasMisspeltKey => misspelt.Count > 0;

    public TomlValue? this[string key] => table.Keyword(key)?.Value;

    public bool Has(string key) => this[key] is not null;

    /// <summary>Where the key's value is, or else the table.</summary>
    public Place PlaceOf(string key) => this[key]?.Place ?? table.Place;

    public void Error(string key, string message) => problems.Add(PlaceOf(key), message);

    /// <summary>Reports the keys that are missing, except those already suggested for a misspelt one.</summary>
    public void Require(params string[] keys)
    {
        foreach (var key in keys.Where(key => !Has(key) && !misspelt.Contains(key)))
        {
            problems.Add(table.Place, $"'{key}' is missing from {title}.");
        }
    }

    public double? Number(string key) => this[key]?.AsNumber(key, problems);

    public double? Positive(string key) => Number(key) switch
    {
        null => null,
        > 0 and var number => number,
        _ => Refuse<double?>(key, "greater than 0"),
    };

    public long? Whole(string key, long least, long most) => Number(key) switch
    {
        null => null,
        { } number when double.IsInteger(number) && number >= least && number <= most => (long)number,
        _ => Refuse<long?>(key, $"a whole number from {least} to {Numbers.Grouped(most)}"),
    };

    public bool? Flag(string key) => this[key] switch
    {
        null => null,
        TomlFlag flag => flag.Value,
        _ => Refuse<bool?>(key, "true or false"),
    };

    public string? Text(string key) => this[key]?.AsText(key, problems);

    /// <summary>One of the choices, written in any letter case, as the choices spell it.</summary>
    public string? Choice(string key, params string[] choices)
    {
        var text = Text(key)?.Trim();
        var choice = Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (text is not null && choice is null)
        {
            Error(key, $"Unknown {key} '{text}'.{Spelling.Hint(text, choices)}");
        }

        return choice;
    }

    /// <summary>One of the user's names. <paramref name="kind"/> says what they are, as in "a state".</summary>
    public string? Name(string key, string kind, IEnumerable<string> names) =>
        this[key]?.AsName(key, kind, names, problems);

    /// <summary>A list of numbers. One number is a list of one.</summary>
    public double[]? NumberList(string key) => this[key]?.AsNumbers(key, problems);

    /// <summary>A list of texts. One text is a list of one.</summary>
    public string[]? TextList(string key)
    {
        var texts = this[key]?.AsItems().Select(item => item.AsText(key, problems)).ToArray();
        return texts is null || texts.Contains(null) ? null : [.. texts.OfType<string>()];
    }

    /// <summary>An inner table, which is empty if it is absent.</summary>
    public TomlTable Table(string key) => this[key]?.AsTable(key, problems) ?? new TomlTable(table.Place);

    /// <summary>The tables of <c>[[key]]</c>. A single <c>[key]</c> is a list of one.</summary>
    public TomlTable[] Tables(string key) =>
        [.. (this[key]?.AsItems() ?? []).Select(item => item.AsTable(key, problems)).OfType<TomlTable>()];

    private T? Refuse<T>(string key, string wanted)
    {
        Error(key, $"'{key}' must be {wanted}.");
        return default;
    }
}
