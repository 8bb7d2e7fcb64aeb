using System.Globalization;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>Applies <c>--set</c> options to a draft, where they are then checked like anything written in the file.</summary>
internal static class Overrides
{
    private const string Forms = "Write NAME=1.5, NAME=0,1,5, NAME=FROM:TO:COUNT or NAME=FORMULA.";

    private static readonly string[] Sections =
        ["time", "solver", "attractor", "equilibrium", "continuation", "sampling", "optimum", "indices"];

    public static void Apply(string setting, StudyDraft draft, Problems problems)
    {
        var place = new SourceText($"--set {setting}", setting) { HasLines = false }.Whole;
        if (setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } text])
        {
            problems.Add(place, Forms);
            return;
        }

        var value = Value(text, place);
        if (name.Split('.') is [var section, var key])
        {
            value ??= text is "true" or "false" ? new TomlFlag(text == "true", place) : new TomlText(text.Trim('"'), place);
            SetKey(section.ToLowerInvariant(), new TomlEntry(key, place, value), draft, problems);
        }
        else if (draft.Table("arrays").Named(Names.Plain(name)) is { } array)
        {
            draft.Table("arrays").Set(new TomlEntry(array.Key, place, value ?? new TomlText(text.Trim('"'), place)));
        }
        else if ((value ?? Formula(text, place, draft)) is { } given)
        {
            SetName(new TomlEntry(draft.Respell(Names.Plain(name)), place, given), draft, problems);
        }
        else
        {
            problems.Add(place, $"'{text}' is not a number, a list, a range or a formula. {Forms}");
        }
    }

    private static void SetKey(string section, TomlEntry entry, StudyDraft draft, Problems problems)
    {
        if (!Sections.Contains(section))
        {
            problems.Add(entry.Place, $"Keys of [{section}] cannot be set here.{Spelling.Hint(section, Sections)}");
            return;
        }

        var table = draft.Table(section);
        if (section == "indices" && table.Named(entry.Key) is null)
        {
            problems.Add(entry.Place, $"The study has no index '{entry.Key}'.{Spelling.Hint(entry.Key, table.Keys)}");
        }

        table.Set(entry with { Key = table.Keyword(entry.Key)?.Key ?? entry.Key });
    }

    private static void SetName(TomlEntry entry, StudyDraft draft, Problems problems)
    {
        var names = new SettableNames(draft);
        if (names.Resolve(entry.Key) is { } name)
        {
            (names.States.Contains(name) ? draft.Initial : draft.Parameters).Set(entry with { Key = name });
        }
        else if (SectionOfElement(entry.Key, draft) is { } section)
        {
            // Whether there is such an element is known once the indices are written out.
            section.Set(
                ReferenceEquals(section, draft.Initial) ? entry with { Key = SettableNames.WithoutSuffix(entry.Key) } : entry);
        }
        else
        {
            problems.Add(entry.Place, names.Refusal(entry.Key));
        }
    }

    private static TomlTable? SectionOfElement(string name, StudyDraft draft)
    {
        bool Owns(string family) => name.StartsWith($"{family}_", StringComparison.Ordinal);
        return draft.Table("arrays").Keys.Any(Owns) ? draft.Parameters
            : draft.Rates.Any(rate => rate.Subscripts.Length > 0 && Owns(rate.Name)) ? draft.Initial
            : null;
    }

    private static TomlText? Formula(string text, Place place, StudyDraft draft) =>
        new TomlText(text.Trim('"'), place) is var quoted
        && !double.TryParse(text, CultureInfo.InvariantCulture, out _) && draft.TryParse(quoted) is not null ? quoted : null;

    private static TomlValue? Value(string text, Place place)
    {
        TomlValue? Number(string part) => Numbers.TryParse(part, out var value) ? new TomlNumber(value, place) : null;

        if (text.Split(':') is [var from, var to, var count, .. var rest] && rest is [] or ["log"])
        {
            if (Number(from) is not { } first || Number(to) is not { } last || Number(count) is not { } steps)
            {
                return null;
            }

            var range = new TomlTable(place);
            range.Set("from", first);
            range.Set("to", last);
            range.Set("count", steps);
            Array.ForEach(rest, scale => range.Set("scale", new TomlText(scale, place)));
            return range;
        }

        var items = Array.ConvertAll(text.Trim('[', ']').Split(','), Number);
        return items.Contains(null) ? null
            : items.Length == 1 && text[0] != '[' ? items[0]
            : new TomlList([.. items.OfType<TomlValue>()], place);
    }
}
