using SweepEngine.Kernels.Equilibria;

namespace SweepEngine.Analyses.Results;

/// <summary>
/// Gives a label's code to each set of states that takes several words of <see cref="StateBits"/>. The code is a hash
/// of the words, so all analyses and back ends agree on it. A set whose hash is taken gets the next free code, so no
/// two sets ever share one. Safe on any thread.
/// </summary>
internal static class SetCodes
{
    /// <summary>2^64 over the golden ratio, the multiplier of Fibonacci hashing.</summary>
    private const ulong HashMultiplier = 0x9E3779B97F4A7C15;

    private static readonly Lock Gate = new();
    private static readonly Dictionary<long, long[]> Sets = [];

    public static long Of(long[] words)
    {
        var hash = 0UL;
        foreach (var word in words)
        {
            hash = (hash ^ (hash >> 29) ^ (ulong)word) * HashMultiplier;
        }

        var code = (long)(hash >> (64 - StateBits.PerWord));
        lock (Gate)
        {
            while (!Sets.TryAdd(code, words) && !Sets[code].AsSpan().SequenceEqual(words))
            {
                code++;
            }
        }

        return code;
    }

    /// <exception cref="ArgumentOutOfRangeException">No set has been given this code.</exception>
    public static long[] WordsOf(long code)
    {
        lock (Gate)
        {
            return Sets.GetValueOrDefault(code) ?? throw new ArgumentOutOfRangeException(nameof(code));
        }
    }

    /// <summary>Replaces each row's first word by the code of its whole set. A null stays.</summary>
    public static void Encode(double[] firstWords, double[][] furtherWords, int rows)
    {
        for (var row = 0; row < rows; row++)
        {
            if (!double.IsNaN(firstWords[row]))
            {
                firstWords[row] = Of([(long)firstWords[row], .. furtherWords.Select(words => (long)words[row])]);
            }
        }
    }
}
