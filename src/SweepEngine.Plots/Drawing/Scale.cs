using System.Numerics.Tensors;

namespace SweepEngine.Plots.Drawing;

/// <summary>An axis or a colour bar: takes values to positions from 0 to 1.</summary>
internal sealed record Scale(string Label, double Min, double Max, bool Logarithmic = false)
{
    /// <summary>Rounding can put a value at an end of a scale this far outside it.</summary>
    private const double EndSlack = 1e-9;

    /// <summary>
    /// Values that agree to this relative precision are drawn flat, and not as magnified rounding errors.
    /// </summary>
    private const double ConstantTolerance = 1e-7;

    /// <summary>Ends are cut to this size, so that their difference and a margin do not overflow.</summary>
    private const double Largest = 1e307;

    /// <summary>The least and the greatest power of ten that a double holds.</summary>
    private const int LeastExponent = -323, GreatestExponent = 308;

    /// <summary>If set, the values are 0, 1, 2 and so on, and these are their names.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    public static Scale Of(string label, IReadOnlyList<string> names) =>
        new(label, -0.5, names.Count - 0.5) { Names = names };

    /// <summary>The scale that spans the values, with a margin given as a share of their span.</summary>
    public static Scale Around(string label, IEnumerable<double> values, bool logarithmic = false, double margin = 0.05)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in values)
        {
            var stretched = logarithmic ? Math.Log10(value) : value;
            if (double.IsFinite(stretched))
            {
                low = Math.Min(low, stretched);
                high = Math.Max(high, stretched);
            }
        }

        (low, high) = low > high ? (0, 1) : (Math.Max(low, -Largest), Math.Min(high, Largest));
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        var aroundConstant = logarithmic || size == 0 ? 0.5 : size / 10;
        var pad = high - low > ConstantTolerance * size ? (high - low) * margin : aroundConstant;
        if (!logarithmic)
        {
            return new Scale(label, low - pad, high + pad);
        }

        var min = Math.Pow(10, Math.Max(low - pad, LeastExponent));
        var max = Math.Pow(10, Math.Min(high + pad, GreatestExponent));
        return new Scale(label, min, max, Logarithmic: true);
    }

    /// <summary>Whether a position is from 0 to 1, but for rounding.</summary>
    public static bool IsInside(double position) => position is >= -EndSlack and <= 1 + EndSlack;

    /// <summary>Whether a value lies between the ends, but for rounding.</summary>
    public bool Holds(double value) => IsInside(Position(value));

    /// <summary>NaN for a value that has no place, such as 0 on a logarithmic scale.</summary>
    public double Position(double value)
    {
        var position = (Stretch(value) - Stretch(Min)) / (Stretch(Max) - Stretch(Min));
        return double.IsFinite(position) ? position : double.NaN;
    }

    /// <summary>Replaces a column of values by their positions. One that has no place is then not finite.</summary>
    public void ToPositions(Span<double> values)
    {
        if (Logarithmic)
        {
            TensorPrimitives.Multiply(values, Math.Sign(Min), values);
            TensorPrimitives.Log10(values, values);
        }

        TensorPrimitives.Subtract(values, Stretch(Min), values);
        TensorPrimitives.Divide(values, Stretch(Max) - Stretch(Min), values);
    }

    public double ValueAt(double position) => Logarithmic
        ? Math.Sign(Min) * Math.Pow(10, Stretch(Min) + position * (Stretch(Max) - Stretch(Min)))
        : Min + position * (Max - Min);

    private double Stretch(double value) => Logarithmic ? Math.Log10(value * Math.Sign(Min)) : value;
}
