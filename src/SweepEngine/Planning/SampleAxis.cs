namespace SweepEngine.Planning;

/// <summary>Points spread over several ranges at once. Each can be computed from its number alone.</summary>
internal sealed class SampleAxis(IReadOnlyList<Distribution> ranges, long count, IUnitSequence sequence) : Axis
{
    private readonly Dictionary<string, Distribution> byName = ranges.ToDictionary(range => range.Name);

    public override long Count => count;

    public override IReadOnlyList<string> Names { get; } = [.. ranges.Select(range => range.Name)];

    /// <summary>Null for a name that is not sampled.</summary>
    public Distribution? DistributionOf(string name) => byName.GetValueOrDefault(name);

    public override void Read(int name, long first, Span<double> values)
    {
        sequence.Fill(name, first, values);
        foreach (ref var value in values)
        {
            value = ranges[name].At(value);
        }
    }

    public override (double Min, double Max) Bounds(int name) => ranges[name].Bounds;
}

/// <summary>Points of the unit cube. Stored studies depend on them, so a sequence must never change.</summary>
internal interface IUnitSequence
{
    /// <summary>One coordinate of consecutive points.</summary>
    void Fill(int dimension, long first, Span<double> shares);
}
