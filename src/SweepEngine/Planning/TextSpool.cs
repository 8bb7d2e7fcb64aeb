namespace SweepEngine.Planning;

/// <summary>
/// The cells of a column of text: each different text once, and a code for each row. An empty cell is null.
/// </summary>
internal sealed class TextSpool
{
    private readonly OrderedDictionary<string, int> known = [];
    private ulong checksum;

    public RowSpool Codes { get; } = new(1);

    public IReadOnlyList<string> Texts => known.Keys;

    /// <summary>Of all the different texts together.</summary>
    public long Characters { get; private set; }

    public ulong Checksum => checksum ^ Codes.Checksum;

    public bool Holds(string text) => known.ContainsKey(text);

    public void Append(string text)
    {
        if (text.Length > 0 && known.TryAdd(text, known.Count))
        {
            Characters += text.Length;
            foreach (var character in text)
            {
                checksum = RandomSequence.Bits(checksum ^ character, (ulong)known.Count);
            }
        }

        Codes.Append([text.Length > 0 ? known[text] : double.NaN]);
    }
}
