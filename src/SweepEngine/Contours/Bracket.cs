namespace SweepEngine.Contours;

/// <summary>A stretch of an edge on which a function passes through zero, narrowed by the Illinois form of false position.</summary>
internal sealed class Bracket(Edge edge, double atStart, double atEnd, double resolution, double slack = 0)
{
    private readonly double firstRise = Math.Abs(atEnd - atStart);
    private double low;
    private double high = 1;
    private double lowValue = atStart;
    private double highValue = atEnd;
    private double lowWeight = 1;
    private double highWeight = 1;
    private bool? movedLow;
    private int steps;

    public Spot Low => new(edge, low);

    public Spot High => new(edge, high);

    /// <summary>It met a place where the function has no value.</summary>
    public bool Broken { get; private set; }

    public bool Open => !Broken && high - low > resolution;

    /// <summary>Once closed: a function that jumps keeps its rise however narrow the bracket.</summary>
    public bool Continuous => !Broken && Math.Abs(highValue - lowValue) <= 1e-3 * firstRise;

    public Spot Root => new(edge, low + (high - low) * Math.Clamp(lowValue / (lowValue - highValue), 0, 1));

    /// <summary>Use the middle only, for a function that tells nothing but its sign.</summary>
    public bool Bisects { get; init; }

    /// <summary>Where to look next. A smooth function is done within a dozen steps; what remains is bisected.</summary>
    public Spot Trial
    {
        get
        {
            var share = Bisects || steps >= 12 ? 0.5 : lowWeight * lowValue / (lowWeight * lowValue - highWeight * highValue);
            return new Spot(edge, Math.Clamp(low + (high - low) * share, low + 0.4 * resolution, high - 0.4 * resolution));
        }
    }

    /// <summary>Narrows all of the brackets together, asking for one batch of values a step.</summary>
    public static void Close(IReadOnlyList<Bracket> brackets, Func<int[], Spot[], double[]> function)
    {
        var open = Enumerable.Range(0, brackets.Count).ToArray();
        while ((open = Array.FindAll(open, index => brackets[index].Open)).Length > 0)
        {
            var trials = Array.ConvertAll(open, index => brackets[index].Trial);
            var values = function(open, trials);
            for (var i = 0; i < open.Length; i++)
            {
                brackets[open[i]].Narrow(trials[i].Fraction, values[i]);
            }
        }
    }

    private void Narrow(double fraction, double value)
    {
        steps++;
        if (!double.IsFinite(value))
        {
            Broken = true;
        }
        else if (value > slack == lowValue > slack)
        {
            (low, lowValue, lowWeight) = (fraction, value, 1);
            highWeight /= movedLow is true ? 2 : 1;
            movedLow = true;
        }
        else
        {
            (high, highValue, highWeight) = (fraction, value, 1);
            lowWeight /= movedLow is false ? 2 : 1;
            movedLow = false;
        }
    }
}
