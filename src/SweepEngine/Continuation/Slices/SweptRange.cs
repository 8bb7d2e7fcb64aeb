using SweepEngine.Planning;

namespace SweepEngine.Continuation.Slices;

/// <summary>
/// A range of the study as a continuation parameter, which runs from 0 to 1 over it. On a logarithmic axis the
/// parameter is linear in the logarithm.
/// </summary>
/// <param name="Column">The column of a point that it sets.</param>
/// <param name="Axis">The study's values.</param>
internal sealed record SweptRange(int Column, RangeAxis Axis)
{
    /// <summary>The steps between the study's values.</summary>
    public long Steps => Axis.Count - 1;

    /// <summary>The steps of the finer grid that contours are traced on, a multiple of <see cref="Steps"/>.</summary>
    public long GridSteps { get; init; } = Axis.Count - 1;

    /// <summary>The column's value at a parameter. On a line of the grid it is that line's value, to the bit.</summary>
    public double Value(double parameter)
    {
        var line = Math.Round(parameter * GridSteps);
        var isOnLine = parameter == line / GridSteps;
        return Axis.At(isOnLine ? line / (GridSteps / Steps) : parameter * Steps);
    }

    /// <summary>The derivative of the column by the parameter, where the column has a value.</summary>
    public double Slope(double value) =>
        Axis.Logarithmic ? value * Math.Log(Axis.To / Axis.From) : Axis.To - Axis.From;
}
