namespace SweepEngine.Planning;

/// <summary>
/// Independent uniform points. Each coordinate has a SplitMix64 stream of its own, which can be entered anywhere.
/// </summary>
internal sealed class RandomSequence(ulong seed) : IUnitSequence
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    /// <summary>
    /// The output at an index, counted from 0, of the SplitMix64 generator that starts in this state.
    /// </summary>
    public static ulong Bits(ulong state, ulong index)
    {
        var bits = state + (index + 1) * Increment;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>The leading bits as a fraction, at least 0 and below 1.</summary>
    public static double Share(ulong bits) => (bits >> 11) * (1.0 / (1L << 53));

    public void Fill(int dimension, long first, Span<double> shares)
    {
        var stream = Bits(seed, (ulong)dimension);
        for (var i = 0; i < shares.Length; i++)
        {
            shares[i] = Share(Bits(stream, (ulong)(first + i)));
        }
    }
}
