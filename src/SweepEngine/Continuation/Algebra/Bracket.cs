namespace SweepEngine.Continuation.Algebra;

/// <summary>
/// An interval on which a function changes sign, narrowed by the Illinois form of false position (regula falsi).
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

    /// <summary>
    /// The difference between the ends shrinks with the width if the function is continuous. One that stays above this
    /// fraction of the first difference is a jump.
    /// </summary>
    private const double JumpFraction = 1e-3;

    /// <summary>
    /// Trials keep this fraction of the resolution from the ends. A trial that lands on the root is then followed by
    /// one just beyond it, which closes the bracket.
    /// </summary>
    private const double EndMargin = 0.4;

    /// <summary>A secant whose zero lies more widths than this outside the bracket says nothing of the root.</summary>
    private const double MostExtrapolation = 0.5;

    private readonly double firstRise = Math.Abs(highValue - lowValue);
    private double lowWeight = 1;
    private double highWeight = 1;
    private bool? movedLow;
    private int steps;

    public double Low => low;

    public double High => high;

    public double LowValue => lowValue;

    public bool IsOpen => high - low > resolution && double.IsFinite(lowValue + highValue);

    /// <summary>Once it is closed, whether it holds a root rather than a jump or a pole.</summary>
    public bool IsContinuous => Math.Abs(highValue - lowValue) <= JumpFraction * firstRise;

    public double Root => PlaceAt(lowValue / (lowValue - highValue), margin: 0);

    /// <summary>Where the function should be evaluated next.</summary>
    public double Trial
    {
        get
        {
            var secant = lowWeight * lowValue / (lowWeight * lowValue - highWeight * highValue);
            return PlaceAt(steps < SecantSteps ? secant : 0.5, EndMargin * resolution);
        }
    }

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
                var replacesLow = isAbove(open[i], values[i]) == isAbove(open[i], bracket.LowValue);
                bracket.Narrow(bracket.Trial, values[i], replacesLow);
            }
        }
    }

    /// <summary>Moves one end. An end that stays twice running has its weight halved, so that it moves too.</summary>
    public void Narrow(double place, double value, bool replacesLow)
    {
        var isSameEnd = movedLow == replacesLow;
        if (replacesLow)
        {
            low = place;
            lowValue = value;
            lowWeight = 1;
            highWeight /= isSameEnd ? 2 : 1;
        }
        else
        {
            high = place;
            highValue = value;
            highWeight = 1;
            lowWeight /= isSameEnd ? 2 : 1;
        }

        movedLow = replacesLow;
        steps++;
    }

    private double PlaceAt(double fraction, double margin)
    {
        var isUsable = fraction is > -MostExtrapolation and < 1 + MostExtrapolation;
        return Math.Clamp(low + (high - low) * (isUsable ? fraction : 0.5), low + margin, high - margin);
    }
}
