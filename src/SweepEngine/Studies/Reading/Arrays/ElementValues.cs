using SweepEngine.Equations.Indexing;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>Shares out what a study gives to a whole family: nested lists, or one value for every element.</summary>
internal static class ElementValues
{
    /// <summary>The lengths of the first list at each depth, or null for one value.</summary>
    public static int[]? Sizes(TomlValue value)
    {
        var sizes = new List<int>();
        for (; value is TomlList list; value = list.Items[0])
        {
            sizes.Add(list.Items.Count > 0 ? list.Items.Count : throw list.Place.Error("This list is empty."));
        }

        return sizes.Count == 0 ? null : [.. sizes];
    }

    /// <summary>A value for each element, in the family's order. Throws if the shape is wrong.</summary>
    public static List<TomlValue> Of(Family family, TomlValue whole)
    {
        var values = new List<TomlValue>();
        void Add(TomlValue value, int depth)
        {
            var wanted = family.Shape.ElementAtOrDefault(depth)?.Count;
            var given = (value as TomlList)?.Items.Count;
            if (wanted != given)
            {
                var ofLists = depth + 1 < family.Shape.Length ? " lists" : "";
                var expected = wanted is null ? "one value" : $"a list of {wanted}{ofLists}";
                var found = given is null ? "" : $", not a list of {given}";
                var advice = depth == 0 ? $" {HowToSweep(family)}" : "";
                throw value.Place.Error(
                    $"{family.General} needs {family.Size} values, so this must be {expected}{found}.{advice}");
            }

            if (value is TomlList list)
            {
                list.Items.ForEach(item => Add(item, depth + 1));
            }
            else
            {
                values.Add(value);
            }
        }

        if (whole is TomlList)
        {
            Add(whole, 0);
            return values;
        }

        if (whole is TomlTable range && (range.Keyword("count") ?? range.Keyword("step")) is not null)
        {
            throw whole.Place.Error(
                $"This would give each element of '{family.Name}' an axis of its own. {HowToSweep(family)}");
        }

        return [.. Enumerable.Repeat(whole, (int)family.Count)];
    }

    private static string HowToSweep(Family family) =>
        $"To sweep one element, name it, as in {family.Elements.First()}. "
            + "To sweep them together, make them follow one parameter.";
}
