using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Studies;

namespace SweepEngine.Explorer.Models;

/// <summary>
/// A study file that is being put together. Values go in as values, so no text of a page's can become a key.
/// </summary>
internal sealed class StudyText(string text)
{
    private readonly TomlTable root = new TomlReader(new SourceText("study", text), new Problems()).Read();

    /// <summary>A section, which is added if it is absent.</summary>
    public TomlTable this[string section]
    {
        get
        {
            var table = root.Named(section)?.Value as TomlTable ?? new TomlTable(root.Place);
            root.Set(section, table);
            return table;
        }
    }

    public TomlValue? Find(string key) => root.Named(key)?.Value;

    public void Remove(params string[] keys) => Array.ForEach(keys, root.Remove);

    public void Set(string key, object value) => root.Set(key, ValueOf(value));

    public void Set(string section, string key, object value) => this[section].Set(key, ValueOf(value));

    /// <summary>Keeps the items of a list that pass a test.</summary>
    public void Filter(string key, Func<TomlValue, bool> keeps)
    {
        if (Find(key)?.AsItems().Where(keeps).ToList() is [_, ..] kept)
        {
            Set(key, kept);
        }
        else
        {
            Remove(key);
        }
    }

    /// <summary>An inner table, without the keys whose value is null.</summary>
    public TomlTable Table(params IEnumerable<(string Key, object? Value)> entries)
    {
        var table = new TomlTable(root.Place);
        foreach (var (key, value) in entries.Where(entry => entry.Value is not null))
        {
            table.Set(key, ValueOf(value!));
        }

        return table;
    }

    /// <exception cref="InputException">It has mistakes, which <see cref="Mistake.In"/> can take apart.</exception>
    public StudyDefinition Read() => StudyLoader.Parse(ToString(), OpenModel.SourceName);

    public override string ToString() => TomlWriter.Document(root.Entries);

    private TomlValue ValueOf(object value) => value switch
    {
        TomlValue ready => ready,
        string words => new TomlText(words, root.Place),
        bool flag => new TomlFlag(flag, root.Place),
        System.Collections.IEnumerable items =>
            new TomlList([.. items.Cast<object>().Select(ValueOf)], root.Place),
        _ => new TomlNumber(Convert.ToDouble(value, null), root.Place),
    };
}
