using System.Globalization;
using System.Text;

namespace SweepEngine.Input.Toml;

/// <summary>Writes tables as strict TOML, one way only, so that two texts can be compared line by line.</summary>
internal static class TomlWriter
{
    public static string Document(IEnumerable<TomlEntry> entries)
    {
        var top = new StringBuilder();
        var sections = new StringBuilder();
        foreach (var entry in entries)
        {
            if (entry.Value is TomlTable table)
            {
                sections.Append(table.Entries.Count == 0 ? "" : Section($"[{Key(entry.Key)}]", table));
            }
            else if (entry.Value is TomlList { Items.Count: > 0 } list && list.Items.All(item => item is TomlTable))
            {
                sections.AppendJoin("", list.Items.Select(item => Section($"[[{Key(entry.Key)}]]", (TomlTable)item)));
            }
            else
            {
                top.Append(Pair(entry)).Append('\n');
            }
        }

        return top.Append(sections).ToString();
    }

    private static string Section(string header, TomlTable table) =>
        $"\n{header}\n{string.Concat(table.Entries.Select(entry => Pair(entry) + "\n"))}";

    private static string Pair(TomlEntry entry) => $"{Key(entry.Key)} = {Value(entry.Value)}";

    private static string Key(string key) =>
        key.Length > 0 && key.All(character => char.IsAsciiLetterOrDigit(character) || character is '_' or '-')
            ? key
            : Quote(key, onSeveralLines: false);

    private static string Value(TomlValue value) => value switch
    {
        TomlNumber { Value: var number } when double.IsFinite(number) => Numbers.Exact(number),
        TomlNumber { Value: var number } => number > 0 ? "inf" : number < 0 ? "-inf" : "nan",
        TomlFlag flag => flag.Value ? "true" : "false",
        TomlText text => Quote(text.Value, text.Value.Contains('\n')),
        TomlReference reference => Quote(reference.Text, onSeveralLines: false),
        TomlList list => $"[{string.Join(", ", list.Items.Select(Value))}]",
        _ => $"{{ {string.Join(", ", ((TomlTable)value).Entries.Select(Pair))} }}",
    };

    private static string Quote(string text, bool onSeveralLines)
    {
        var quoted = new StringBuilder(onSeveralLines ? "\"\"\"\n" : "\"");
        foreach (var character in text)
        {
            if (character is '"' or '\\')
            {
                quoted.Append('\\').Append(character);
            }
            else if (!char.IsControl(character) || (onSeveralLines && character == '\n'))
            {
                quoted.Append(character);
            }
            else
            {
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:X4}");
            }
        }

        return quoted.Append(onSeveralLines ? "\"\"\"" : "\"").ToString();
    }
}
