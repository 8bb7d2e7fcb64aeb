namespace SweepEngine.Plots.Drawing;

/// <summary>An axis or a colour bar: takes values to positions from 0 to 1.</summary>
internal sealed record Scale(string Label, double Min, double Max, bool Logarithmic = false)
{
    /// <summary>If set, the values are 0, 1, 2 and so on, and these are their names.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    public static Scale Of(string label, IReadOnlyList<string> names) => new(label, -0.5, names.Count - 0.5) { Names = names };

    /// <summary>The scale that spans the values, with a margin given as a share of their span.</summary>
    public static Scale Around(string label, IEnumerable<double> values, bool logarithmic = false, double margin = 0.05)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in values)
        {
            var position = logarithmic ? Math.Log10(value) : value;
            (low, high) = double.IsFinite(position) ? (Math.Min(low, position), Math.Max(high, position)) : (low, high);
        }

        (low, high) = low > high ? (0, 1) : (Math.Max(low, -1e307), Math.Min(high, 1e307));

        // A constant must look flat, not like its own rounding errors magnified.
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        var pad = high - low > 1e-7 * size ? (high - low) * margin : logarithmic || size == 0 ? 0.5 : size / 10;
        return logarithmic
            ? new(label, Math.Pow(10, Math.Max(low - pad, -323)), Math.Pow(10, Math.Min(high + pad, 308)), true)
            : new(label, low - pad, high + pad);
    }

    /// <summary>A few huge values, as beside a pole, would leave all the rest in one colour, so they are left off.</summary>
    public Scale WithoutOutliers(IEnumerable<double> values)
    {
        double[] sample = [.. values.Where(value => !double.IsNaN(Position(value))).Order()];
        var (low, high) = sample.Length < 100 ? (Min, Max) : (sample[sample.Length / 100], sample[^(1 + sample.Length / 100)]);
        return Position(high) - Position(low) is > 0 and < 0.1 && high - low > 1e-6 * Math.Abs(high)
            ? this with { Min = low, Max = high }
            : this;
    }

    /// <summary>NaN for a value that has no place, such as 0 on a logarithmic scale.</summary>
    public double Position(double value)
    {
        var position = (Stretch(value) - Stretch(Min)) / (Stretch(Max) - Stretch(Min));
        return double.IsFinite(position) ? position : double.NaN;
    }

    public double ValueAt(double position) => Logarithmic
        ? Math.Sign(Min) * Math.Pow(10, Stretch(Min) + position * (Stretch(Max) - Stretch(Min)))
        : Min + position * (Max - Min);

    private double Stretch(double value) => Logarithmic ? Math.Log10(value * Math.Sign(Min)) : value;
}
