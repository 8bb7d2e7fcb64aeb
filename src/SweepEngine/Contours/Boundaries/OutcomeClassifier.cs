using System.Runtime.CompilerServices;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Tells points apart by their regime, the species present and the number of stable equilibria. A point's zone is a
/// hash of the three, and its value is that number.
/// </summary>
internal sealed class OutcomeClassifier(Prober prober) : PointClassifier
{
    /// <summary>2^64 over the golden ratio, the multiplier of Fibonacci hashing.</summary>
    private const ulong HashMultiplier = 0x9E3779B97F4A7C15;

    private readonly int regime = prober.Column("regime");
    private readonly int present = prober.Column("present");
    private readonly int stableCount = prober.Column("stable_count");

    public override IEnumerable<int> Columns => [regime, present, stableCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Classify(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        var regimes = columns[regime].AsSpan(start);
        var species = columns[present].AsSpan(start);
        var counts = columns[stableCount].AsSpan(start);
        counts[..values.Length].CopyTo(values);
        for (var i = 0; i < zones.Length; i++)
        {
            // The high half of a product is the one that depends on every bit.
            var hash = Mix(Mix(Mix(0, regimes[i]), species[i]), counts[i]);
            zones[i] = double.IsNaN(regimes[i]) ? -1 : (int)(hash >> 32);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong hash, double code) =>
        (hash ^ (hash >> 29) ^ (ulong)double.ConvertToIntegerNative<long>(code + 1)) * HashMultiplier;
}
