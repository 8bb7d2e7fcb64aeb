namespace SweepEngine.Storage;

/// <summary>
/// Numbers texts as they are met, so that text columns can be handled as doubles. Safe on any thread.
/// </summary>
internal sealed class LabelCodes
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, int> codes = [];
    private readonly List<string> texts = [];

    public double Code(ReadOnlySpan<char> text)
    {
        lock (gate)
        {
            if (!codes.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var code))
            {
                code = texts.Count;
                texts.Add(text.ToString());
                codes.Add(texts[code], code);
            }

            return code;
        }
    }

    /// <summary>Null for NaN.</summary>
    public string? Text(double code)
    {
        lock (gate)
        {
            return double.IsNaN(code) ? null : texts[(int)code];
        }
    }
}
