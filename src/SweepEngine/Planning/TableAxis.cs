namespace SweepEngine.Planning;

/// <summary>
/// The rows of the user's <c>points</c> table. A stored study knows their number and bounds without the file.
/// </summary>
internal sealed class TableAxis(string[] names, long count, (double Min, double Max)[] bounds, Lazy<RowSpool> rows)
    : Axis
{
    public override long Count => count;

    public override IReadOnlyList<string> Names => names;

    public override bool IsAtHand => rows.IsValueCreated;

    public override void Read(int name, long first, Span<double> values) => rows.Value.Read(name, first, values);

    public override (double Min, double Max) Bounds(int name) => bounds[name];
}
