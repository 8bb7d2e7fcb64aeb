using SweepEngine.Planning;

namespace SweepEngine.Continuation.Slices;

/// <summary>
/// A range that is continued along. A place on it is a share from 0 to 1, which is even in the logarithm if it is.
/// </summary>
/// <param name="Column">The column of a point that it sets.</param>
/// <param name="Axis">Its own values.</param>
internal sealed record SweptRange(int Column, RangeAxis Axis)
{
    /// <summary>The steps of the finer grid that contours are traced on, a multiple of its own.</summary>
    public long GridSteps { get; init; } = Axis.Count - 1;

    /// <summary>The lines of the grid give their values to the bit.</summary>
    public double Value(double share)
    {
        var line = Math.Round(share * GridSteps);
        return Axis.At(share == line / GridSteps ? line / (GridSteps / (Axis.Count - 1)) : share * (Axis.Count - 1));
    }

    public double Slope(double value) => Axis.Logarithmic ? value * Math.Log(Axis.To / Axis.From) : Axis.To - Axis.From;

    public double Share(double value) =>
        Axis.Logarithmic ? Math.Log(value / Axis.From) / Math.Log(Axis.To / Axis.From) : (value - Axis.From) / Slope(value);
}
