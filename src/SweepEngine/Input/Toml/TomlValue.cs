namespace SweepEngine.Input.Toml;

/// <summary>A value of a study file, and where it was written.</summary>
internal abstract record TomlValue(Place Place);

internal sealed record TomlNumber(double Value, Place Place) : TomlValue(Place);

internal sealed record TomlFlag(bool Value, Place Place) : TomlValue(Place);

internal sealed record TomlList(List<TomlValue> Items, Place Place) : TomlValue(Place);

internal sealed record TomlText(string Value, Place Place) : TomlValue(Place)
{
    /// <summary>
    /// For each character of the value and for its end, the offset in the file. Quotes and escapes shift them.
    /// </summary>
    public int[] Offsets()
    {
        var raw = Place.Text;
        var quotes = raw is ['"', '"', '"', ..] or ['\'', '\'', '\'', ..] ? 3 : 1;
        var at = quotes == 3 && raw[3] == '\n' ? 4 : quotes;
        bool IsEscape() => at + 1 < raw.Length && raw[0] == '"' && raw[at] == '\\';

        var offsets = new int[Value.Length + 1];
        for (var i = 0; i < offsets.Length; i++)
        {
            while (IsEscape() && char.IsWhiteSpace(raw[at + 1]))
            {
                at = raw.Length - raw.AsSpan(at + 1).TrimStart().Length;
            }

            offsets[i] = Place.Offset + Math.Min(at, raw.Length);
            at += !IsEscape() ? 1 : raw[at + 1] switch { 'x' => 4, 'u' => 6, 'U' => 10, _ => 2 };
        }

        return offsets;
    }
}

/// <summary>Stands for data that are kept elsewhere. It is written as a text.</summary>
internal abstract record TomlReference(string Text, Place Place) : TomlValue(Place);

/// <summary>A key, where it was written, and its value.</summary>
internal sealed record TomlEntry(string Key, Place Place, TomlValue Value);

/// <summary>Keys in the order they were written.</summary>
internal sealed record TomlTable(Place Place) : TomlValue(Place)
{
    private readonly OrderedDictionary<string, TomlEntry> entries = [];

    public IReadOnlyList<TomlEntry> Entries => entries.Values;

    public IReadOnlyList<string> Keys => entries.Keys;

    /// <summary>For the user's own names, in which letter case matters.</summary>
    public TomlEntry? Named(string name) => entries.TryGetValue(name, out var entry) ? entry : null;

    /// <summary>For the keys of the format, in which letter case does not matter.</summary>
    public TomlEntry? Keyword(string key) =>
        Named(key) ?? Entries.FirstOrDefault(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase));

    /// <summary>Adds the entry, or puts it in the position of the one with its key.</summary>
    public void Set(TomlEntry entry) => entries[entry.Key] = entry;

    public void Set(string key, TomlValue value) => Set(new TomlEntry(key, value.Place, value));

    public void Remove(string key) => entries.Remove(key);

    /// <summary>In one sweep, since each single removal moves all the entries after it.</summary>
    public void RemoveAll(IReadOnlySet<string> keys)
    {
        var kept = Entries.Where(entry => !keys.Contains(entry.Key)).ToList();
        entries.Clear();
        kept.ForEach(Set);
    }

    /// <summary>Another table, with each entry changed.</summary>
    public TomlTable Copy(Func<TomlEntry, TomlEntry> change)
    {
        var copy = new TomlTable(Place);
        foreach (var entry in Entries)
        {
            copy.Set(change(entry));
        }

        return copy;
    }

    /// <summary>Changes each key in its position, unless the new one is taken.</summary>
    public void Rename(Func<string, string> newKey)
    {
        for (var i = 0; i < entries.Count; i++)
        {
            if (newKey(Keys[i]) is var key && !entries.ContainsKey(key))
            {
                entries.SetAt(i, key, Entries[i] with { Key = key });
            }
        }
    }
}
