namespace SweepEngine.Planning;

/// <summary>Values as the user listed them.</summary>
internal class ListAxis(string variable, double[] listed) : Axis
{
    public override long Count => listed.Length;

    public override IReadOnlyList<string> Names { get; } = [variable];

    public IReadOnlyList<double> Values => listed;

    public override void Read(int name, long first, Span<double> values) =>
        listed.AsSpan((int)first, values.Length).CopyTo(values);

    public override (double Min, double Max) Bounds(int name) => (listed.Min(), listed.Max());
}
