namespace SweepEngine.Continuation.Algebra;

/// <summary>
/// A stretch of a line on which a function passes through zero, narrowed by the Illinois form of false position.
/// </summary>
/// <param name="low">Where it begins.</param>
/// <param name="lowValue">The function there.</param>
/// <param name="high">Where it ends.</param>
/// <param name="highValue">The function there.</param>
/// <param name="resolution">The width at which it is closed.</param>
internal sealed class Bracket(double low, double lowValue, double high, double highValue, double resolution)
{
    /// <summary>A smooth function is done within this many steps; what remains is bisected.</summary>
    private const int SecantSteps = 12;

    private readonly double firstRise = Math.Abs(highValue - lowValue);
    private double lowWeight = 1;
    private double highWeight = 1;
    private bool? movedLow;
    private int steps;

    public double Low => low;

    public double High => high;

    public double LowValue => lowValue;

    public bool IsOpen => high - low > resolution && double.IsFinite(lowValue + highValue);

    /// <summary>Once closed: a function that jumps keeps its rise however narrow the bracket.</summary>
    public bool IsContinuous => Math.Abs(highValue - lowValue) <= 1e-3 * firstRise;

    public double Root => Between(lowValue / (lowValue - highValue), 0);

    /// <summary>
    /// Where to look next. It keeps clear of the ends, so that a step onto the root is followed by one over it.
    /// </summary>
    public double Trial => Between(
        steps < SecantSteps ? lowWeight * lowValue / (lowWeight * lowValue - highWeight * highValue) : 0.5, 0.4 * resolution);

    /// <summary>Narrows brackets together, asking for one batch of values a step.</summary>
    /// <param name="brackets">The brackets.</param>
    /// <param name="function">Given the numbers of the open brackets, the values at their trials.</param>
    /// <param name="isAbove">Whether a value of a bracket counts as above zero.</param>
    public static void Close(Bracket[] brackets, Func<int[], double[]> function, Func<int, double, bool> isAbove)
    {
        int[] open = [.. Enumerable.Range(0, brackets.Length)];
        while ((open = Array.FindAll(open, index => brackets[index].IsOpen)).Length > 0)
        {
            var values = function(open);
            for (var i = 0; i < open.Length; i++)
            {
                var bracket = brackets[open[i]];
                bracket.Narrow(bracket.Trial, values[i], isAbove(open[i], values[i]) == isAbove(open[i], bracket.LowValue));
            }
        }
    }

    public void Narrow(double place, double value, bool isLow)
    {
        if (isLow)
        {
            (low, lowValue, lowWeight, highWeight) = (place, value, 1, movedLow is true ? highWeight / 2 : highWeight);
        }
        else
        {
            (high, highValue, highWeight, lowWeight) = (place, value, 1, movedLow is false ? lowWeight / 2 : lowWeight);
        }

        movedLow = isLow;
        steps++;
    }

    /// <summary>Values that are far from having a zero between them say nothing of where to look.</summary>
    private double Between(double share, double margin) =>
        Math.Clamp(low + (high - low) * (share is > -0.5 and < 1.5 ? share : 0.5), low + margin, high - margin);
}
