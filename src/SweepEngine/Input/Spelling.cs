namespace SweepEngine.Input;

/// <summary>Finds what a misspelt word was meant to be.</summary>
internal static class Spelling
{
    private const int MostListed = 16;
    private const int LongestCompared = 64;

    /// <summary>With more slips than one in so many letters, a word is another word and not a misspelling.</summary>
    private const int LettersPerSlip = 3;

    /// <summary>Each comparison takes a microsecond or so, and a file may have many mistakes.</summary>
    private const int MostCompared = 8192;

    /// <summary>A sentence, with a space before it, that suggests the nearest word or else lists them all.</summary>
    public static string Hint(string word, IEnumerable<string> known)
    {
        var choices = known.Distinct().ToList();
        if (Nearest(word, choices) is { } nearest)
        {
            return $" Did you mean '{nearest}'?";
        }

        return choices.Count == 0 ? "" : $" Choose from: {List(choices)}.";
    }

    public static string List(IEnumerable<string> words)
    {
        var first = words.Take(MostListed + 1).ToList();
        return string.Join(", ", first.Take(MostListed)) + (first.Count > MostListed ? ", ..." : "");
    }

    /// <summary>
    /// Null unless some word is within a slip or two. Any one letter is a slip from any other, so those do not count.
    /// </summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        string? nearest = null;
        var least = int.MaxValue;
        foreach (var candidate in known.Take(MostCompared))
        {
            var longer = Math.Max(word.Length, candidate.Length);
            var allowed = longer == 1 ? 0 : Math.Max(1, longer / LettersPerSlip);
            if (longer > LongestCompared || Math.Abs(word.Length - candidate.Length) > allowed)
            {
                continue;
            }

            // Letter case only breaks ties.
            var slips = Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant());
            var score = slips * LongestCompared + Distance(word, candidate);
            if (slips <= allowed && score < least)
            {
                nearest = candidate;
                least = score;
            }
        }

        return nearest;
    }

    /// <summary>
    /// The Damerau-Levenshtein distance (optimal string alignment): the fewest insertions, deletions, changes and swaps
    /// of neighbours that turn one word into the other.
    /// </summary>
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                var changed = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(changed, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
