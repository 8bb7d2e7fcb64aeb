using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>The rows or the columns of a file.</summary>
/// <param name="File">Where the study names it.</param>
/// <param name="Kind">"rows" or "columns".</param>
/// <param name="Names">Each list of names that the file gives them, such as Latin ones and common ones.</param>
internal sealed record FileSide(TomlText File, string Kind, string[][] Names)
{
    public override string ToString() => $"{Kind} of '{File.Value}'";
}

/// <summary>
/// What a study's files call the elements of each index. Where an index has only numbers, the first file with names
/// gives them their order, and all later ones are matched to it.
/// </summary>
internal sealed class ElementNames(Problems problems)
{
    private const string ListThem = "To choose the order, list the names in [indices].";

    private readonly List<Naming> known = [];

    /// <summary>One that knows what this one does, and keeps to itself what it learns from now on.</summary>
    public ElementNames Copy(Problems warnings)
    {
        var copy = new ElementNames(warnings);
        copy.known.AddRange(known);
        return copy;
    }

    /// <summary>Where a side has each element, by name. Null if it has no names, or only counts.</summary>
    public int[]? Order(FileSide side, IndexSet set)
    {
        if (set.IsNamed && !known.Exists(naming => naming.Set == set))
        {
            known.Add(new Naming(set, [.. set.Labels], null));
        }

        string[][] lists = [.. side.Names.Where(names => NameMatching.ByNumber(names) is null)];
        if (lists is [])
        {
            // An index may itself run over V1, V2 and so on.
            return set.IsNamed ? Matched(side, side.Names, set) : null;
        }

        // A column that repeats itself, such as a site or a guild, may agree between files whose rows do not.
        lists = Array.FindAll(lists, names => names.Distinct().Count() == names.Length) is [_, ..] unique
            ? unique
            : lists;
        var order = Matched(side, lists, set) ?? Unmatched(side, lists, set);
        foreach (var list in lists)
        {
            var names = Array.ConvertAll(order, position => list[position]);
            if (!known.Exists(naming => naming.Set == set && naming.Names.SequenceEqual(names)))
            {
                known.Add(new Naming(set, names, side));
            }
        }

        return order;
    }

    /// <summary>Where a side without names has each element: by its numbers if it has any, and else in turn.</summary>
    public int[] Counted(FileSide side, IndexSet set)
    {
        var order = side.Names is [var numbers, ..] ? NameMatching.ByNumber(numbers)! : InTurn(set);
        if (!order.SequenceEqual(InTurn(set)))
        {
            problems.Warn(side.File.Place,
                $"The {side} are numbered {Spelling.List(side.Names[0])}, and are taken in the order of those "
                + "numbers. To take them in turn, remove the numbers.");
        }

        return order;
    }

    /// <summary>Whether two indices are known to run over the same things in the same order.</summary>
    public bool AreAlike(IndexSet one, IndexSet other) => one == other
        || Of(one).Any(first => Of(other).Any(second => first.Names.Length == second.Names.Length
            && NameMatching.Positions(first.Names, second.Names).SequenceEqual(InTurn(one))));

    private static int[] InTurn(IndexSet set) => [.. Enumerable.Range(0, set.Count)];

    private IEnumerable<Naming> Of(IndexSet set) => known.Where(naming => naming.Set == set);

    /// <summary>Null unless every name is one that is known already.</summary>
    private int[]? Matched(FileSide side, string[][] lists, IndexSet set)
    {
        // The equations pair numbered indices by number, so one without names of its own follows the others.
        var namings = Of(set).Any() ? Of(set) : known.Where(naming => !naming.Set.IsNamed);

        // The row numbers that R leaves on a subset may agree by chance, so words are tried first.
        namings = namings.OrderBy(naming => naming.Side is not null && NameMatching.AreNumbers(naming.Names));
        foreach (var (naming, names) in namings.SelectMany(naming => lists.Select(names => (naming, names))))
        {
            var positions = NameMatching.Positions(names, naming.Names);
            int[] order = [.. positions.Where(position => position >= 0)];
            if (order.Length < set.Count)
            {
                continue;
            }

            if (positions.Take(set.Count).Contains(-1))
            {
                WarnOfOtherNumbers(side, naming);
            }
            else if (!set.IsNamed && naming.Side!.File.Value != side.File.Value && !order.SequenceEqual(InTurn(set)))
            {
                problems.Warn(side.File.Place,
                    $"The {side} are matched by name to the {naming.Side}, so the elements from 1 on are "
                    + $"{Spelling.List(naming.Names)}. {ListThem}");
            }

            return order;
        }

        return null;
    }

    /// <summary>Names that match none are taken in turn, unless they were plainly meant to match.</summary>
    private int[] Unmatched(FileSide side, string[][] lists, IndexSet set)
    {
        bool Overlaps(Naming naming, string[] names) =>
            NameMatching.Positions(names, naming.Names).Any(position => position >= 0);
        var clashes = known.SelectMany(naming => lists.Select(names => (Naming: naming, Names: names)))
            .Where(pair => Overlaps(pair.Naming, pair.Names))
            .ToList();
        if (set.IsNamed && !NameMatching.AreNumbers(side.Names[0]))
        {
            throw Disagreement(side, side.Names[0], Of(set).First());
        }

        if (clashes.Find(pair => pair.Naming.Set == set) is ({ } rival, { } given))
        {
            throw Disagreement(side, given, rival);
        }

        if (Of(set).FirstOrDefault() is { } first)
        {
            if (!set.IsNamed || !lists.All(NameMatching.AreNumbers))
            {
                problems.Warn(side.File.Place,
                    $"The {side} are called {Spelling.List(lists[^1])}, but {first}. With no name in common, they are "
                    + "taken in turn. Give them the same names, or an index of their own if they are other things.");
            }
        }
        else if (clashes.Find(pair => !pair.Naming.Set.IsNamed) is ({ } other, { } names)
            && NameMatching.Positions(names, other.Names).Index().Any(at => at.Item >= 0 && at.Item != at.Index))
        {
            WarnOfOtherNumbers(side, other);
        }

        return InTurn(set);
    }

    private static InputException Disagreement(FileSide side, string[] names, Naming naming)
    {
        var paired = NameMatching.Positions(naming.Names, names);
        var strays = names.Where((_, at) => paired[at] < 0).Distinct();
        return side.File.Place.Error(
            $"The {side} are called {Spelling.List(names)}, but {naming}. "
            + $"Make the two agree on {Spelling.List(strays)}. Their order does not matter.");
    }

    private void WarnOfOtherNumbers(FileSide side, Naming other) => problems.Warn(side.File.Place,
        $"The {side} share names with the {other.Side}, but those get other numbers here, and the equations pair "
        + "two indices by number. To pair them by name, list the names in [indices].");

    /// <summary>A name for each element of a set, in its order. The side is null for the index's own names.</summary>
    private sealed record Naming(IndexSet Set, string[] Names, FileSide? Side)
    {
        public override string ToString() =>
            Side is null ? $"the index runs over {Set}" : $"the {Side} are called {Spelling.List(Names)}";
    }
}
