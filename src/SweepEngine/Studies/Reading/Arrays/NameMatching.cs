using SweepEngine.Input;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>Pairs the names of rows or columns with other names, however a program has respelt them.</summary>
internal static class NameMatching
{
    /// <summary>The strictest comes first, so that "1.5" and "15" stay apart.</summary>
    private static readonly Func<string, string>[] Spellings =
    [
        name => name, Syntactic, LettersAndDigits, name => LettersAndDigits(Syntactic(name)),
    ];

    /// <summary>The position among the names of each that is wanted, or -1.</summary>
    public static int[] Positions(IReadOnlyList<string> names, IReadOnlyList<string> wanted)
    {
        if (names.SequenceEqual(wanted))
        {
            return [.. Enumerable.Range(0, names.Count)];
        }

        int[] positions = [.. wanted.Select(_ => -1)];
        foreach (var spelt in Spellings)
        {
            var taken = positions.ToHashSet();
            var free = Enumerable.Range(0, names.Count).Except(taken).ToLookup(at => spelt(names[at]));
            var unpaired = Enumerable.Range(0, wanted.Count).Where(at => positions[at] < 0);
            foreach (var alike in unpaired.ToLookup(at => spelt(wanted[at])))
            {
                // Two names that this spelling makes alike could be paired either way, so they are not paired.
                if (alike.Count() == 1 && free[alike.Key].ToList() is [var position])
                {
                    positions[alike.First()] = position;
                }
            }
        }

        return positions;
    }

    /// <summary>Whether names are only numbers, as the V1, V2 of R and the 0, 1 of pandas are.</summary>
    public static bool AreNumbers(string[] names)
    {
        var endInDigits = names.All(name => char.IsAsciiDigit(name.TrimEnd(']', ',', '.').LastOrDefault()));
        var stems = names.Select(name => LettersAndDigits(name).TrimEnd("0123456789".ToCharArray())).Distinct();
        return endInDigits && stems.ToList() is ["" or "V" or "X"];
    }

    /// <summary>For names that count from 0 or 1 in any order, the position of each number. Otherwise null.</summary>
    public static int[]? ByNumber(string[] names)
    {
        if (!AreNumbers(names))
        {
            return null;
        }

        static int Number(string name) =>
            int.TryParse(string.Concat(name.Where(char.IsAsciiDigit)), out var number) ? number : -1;
        var numbers = Array.ConvertAll(names, Number);
        int[] positions = [.. Enumerable.Range(0, names.Length)];
        Array.Sort(numbers, positions);
        var counts = numbers[0] is 0 or 1 && numbers.SequenceEqual(Enumerable.Range(numbers[0], numbers.Length));
        return counts ? positions : null;
    }

    /// <summary>As R's make.names has it, which read.csv applies to headings: "[0,5)" becomes "X.0.5.".</summary>
    private static string Syntactic(string name)
    {
        var dotted = string.Concat(name.Select(one => char.IsLetterOrDigit(one) || one == '_' ? one : '.'));
        return char.IsLetter(name.FirstOrDefault()) ? dotted : "X" + dotted;
    }

    private static string LettersAndDigits(string name) =>
        string.Concat(Names.Plain(name).Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
