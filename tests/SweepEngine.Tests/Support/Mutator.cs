using System.Text;

namespace SweepEngine.Tests.Support;

/// <summary>
/// Seeded damage to a sample of input. The environment variable SWEEP_MUTATIONS sets how many copies are made.
/// </summary>
internal sealed class Mutator(int seed, int quickCount)
{
    private readonly Random random = new(seed);
    private readonly int count =
        int.TryParse(Environment.GetEnvironmentVariable("SWEEP_MUTATIONS"), out var set) ? set : quickCount;

    /// <summary>Bytes changed, huge lengths put in, and stretches zeroed, cut out or repeated.</summary>
    public IEnumerable<byte[]> OfBytes(byte[] bytes) => Many(bytes, () => Damaged(bytes));

    /// <summary>
    /// Random bytes are soon refused, so most changes put in words of the language, up to three times.
    /// </summary>
    public IEnumerable<byte[]> OfText(string text, string[] words)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        return Many(bytes, () => Enumerable.Range(0, Changes()).Aggregate(bytes, (now, _) => random.Next(8) switch
        {
            < 2 when now.Length > 0 => Damaged(now),
            2 => Spliced(now, string.Concat(Enumerable.Repeat(words[random.Next(words.Length)], 1 << random.Next(11)))),
            3 => Spliced(now, text.Substring(random.Next(text.Length - 8), 1 + random.Next(8))),
            _ => Spliced(now, words[random.Next(words.Length)]),
        }));
    }

    private int Changes() => random.Next(4) == 0 ? 3 : 1;

    private IEnumerable<byte[]> Many(byte[] original, Func<byte[]> mutant) =>
        Enumerable.Range(0, count).Select(_ => mutant()).Where(one => !one.SequenceEqual(original));

    private byte[] Spliced(byte[] bytes, string word)
    {
        var start = random.Next(bytes.Length + 1);
        var end = Math.Min(bytes.Length, start + random.Next(3));
        return [.. bytes[..start], .. Encoding.UTF8.GetBytes(word), .. bytes[end..]];
    }

    private byte[] Damaged(byte[] bytes)
    {
        var start = random.Next(bytes.Length);
        var end = Math.Min(bytes.Length, start + 1 + random.Next(1 << random.Next(7)));
        byte[] Over(params byte[] patch) =>
            [.. bytes[..start], .. patch, .. bytes[Math.Min(bytes.Length, start + patch.Length)..]];
        return random.Next(6) switch
        {
            0 => Over((byte)random.Next(256)),
            1 => Over(0xFE, 0xFF, 0xFF, 0xFF, 0x07),
            2 => Over(new byte[end - start]),
            3 => [.. bytes[..start], .. bytes[end..]],
            4 => [.. bytes[..end], .. bytes[start..]],
            _ => Over((byte)(bytes[start] ^ 1 << random.Next(8))),
        };
    }
}
