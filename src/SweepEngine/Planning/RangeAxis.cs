namespace SweepEngine.Planning;

/// <summary>Evenly spaced values, or evenly spaced logarithms, with both ends exact.</summary>
internal sealed class RangeAxis(string variable, double from, double to, long count, bool logarithmic) : Axis
{
    /// <summary>Up to this length the values are kept, since a grid asks for them again on each of its lines.</summary>
    private const int LongestKept = 1 << 16;

    private double[]? kept;

    public override long Count => count;

    public override IReadOnlyList<string> Names { get; } = [variable];

    public double From => from;

    public double To => to;

    public bool Logarithmic => logarithmic;

    /// <summary>The value at a position from 0 to <c>Count - 1</c>, which may lie between two points.</summary>
    public double At(double position)
    {
        if (position == 0 || position == count - 1)
        {
            return position == 0 ? from : to;
        }

        return logarithmic
            ? Math.Sign(from) * Math.Pow(10, Between(Math.Log10(Math.Abs(from)), Math.Log10(Math.Abs(to)), position))
            : Between(from, to, position);
    }

    public override void Read(int name, long first, Span<double> values)
    {
        if (count > LongestKept || values.Length == 1)
        {
            Compute(first, values);
            return;
        }

        var all = LazyInitializer.EnsureInitialized(ref kept, () =>
        {
            var computed = new double[count];
            Compute(0, computed);
            return computed;
        });
        all.AsSpan((int)first, values.Length).CopyTo(values);
    }

    public override (double Min, double Max) Bounds(int name) => (Math.Min(from, to), Math.Max(from, to));

    private void Compute(long first, Span<double> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = At(first + i);
        }
    }

    // Dividing last lands on round values, such as 0.3 and 0, wherever the ends are whole numbers.
    private double Between(double start, double end, double position) =>
        (start * (count - 1 - position) + end * position) / (count - 1);
}
