using System.Runtime.CompilerServices;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Tells points apart by regime, species present and number of stable equilibria. A point's value is that number.
/// </summary>
internal sealed class Outcomes(Prober prober) : Zoning
{
    private readonly int regime = prober.Column("regime");
    private readonly int present = prober.Column("present");
    private readonly int stableCount = prober.Column("stable_count");

    public override IEnumerable<int> Columns => [regime, present, stableCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Read(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        ReadOnlySpan<double> regimes = columns[regime].AsSpan(start), species = columns[present].AsSpan(start);
        ReadOnlySpan<double> counts = columns[stableCount].AsSpan(start);
        counts[..values.Length].CopyTo(values);
        for (var i = 0; i < zones.Length; i++)
        {
            zones[i] = double.IsNaN(regimes[i]) ? -1 : (int)(Mix(Mix(Mix(0, regimes[i]), species[i]), counts[i]) >> 32);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong hash, double code) =>
        (hash ^ hash >> 29 ^ (ulong)double.ConvertToIntegerNative<long>(code + 1)) * 0x9E3779B97F4A7C15;
}
