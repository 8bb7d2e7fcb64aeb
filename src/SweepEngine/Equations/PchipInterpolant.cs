using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Switching.SwitchFinder;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Equations;

/// <summary>
/// A smooth curve through measurements that rises and falls only where they do: the piecewise cubic of Fritsch and
/// Butland (1984), known as PCHIP. Beyond the data it holds the nearest value.
/// </summary>
internal sealed class PchipInterpolant
{
    private const int OperationsPerRow = 8;

    private readonly double[] xs;

    /// <summary>Every use compares its argument with this one node, by which the uses can be found again.</summary>
    private readonly Sym firstKnot;

    /// <summary>For each row: its x, and the cubic in the distance from there. The last row's is a constant.</summary>
    private readonly Sym[][] pieces;

    /// <param name="xs">At least two, rising.</param>
    /// <param name="ys">One for each.</param>
    /// <param name="name">Tells it from the model's other curves.</param>
    public PchipInterpolant(double[] xs, double[] ys, string name = "")
    {
        this.xs = xs;
        firstKnot = Knot(xs[0], $" of {name}");
        double[] widths = [.. xs.Skip(1).Select((x, i) => x - xs[i])];
        double[] secants = [.. widths.Select((width, i) => (ys[i + 1] - ys[i]) / width)];
        var slopes = Slopes(widths, secants);
        pieces = [.. widths.Select(Cubic), [xs[^1], ys[^1], slopes[^1], 0, 0]];

        Sym[] Cubic(double width, int i)
        {
            var bend = (slopes[i] + slopes[i + 1] - 2 * secants[i]) / width;
            return [xs[i], ys[i], slopes[i], (secants[i] - slopes[i]) / width - bend, bend / width];
        }
    }

    public double First => xs[0];

    public double Last => xs[^1];

    public Function AsFunction() => new(1, arguments => At(arguments[0]), OperationsPerRow * xs.Length);

    /// <summary>What some formulas call the curve with.</summary>
    public IEnumerable<Sym> ArgumentsIn(Sym[] formulas) => Graph.Order(formulas)
        .Where(node => node.Op == Op.Less && node.Operands[1] == firstKnot)
        .Select(node => node.Operands[0]);

    /// <summary>
    /// Choosing the coefficients and then evaluating one cubic costs less than evaluating every piece.
    /// </summary>
    private Sym At(Sym argument)
    {
        // Selects rather than min and max, so that the slope at either end is the curve's and a NaN comes through.
        var x = Select(argument < firstKnot, xs[0], Select(argument > Knot(xs[^1]), xs[^1], argument));
        var piece = PieceAt(x, 0, xs.Length - 1);
        var distance = x - piece[0];
        return piece[1] + distance * (piece[2] + distance * (piece[3] + distance * piece[4]));
    }

    private Sym[] PieceAt(Sym x, int first, int last)
    {
        if (first == last)
        {
            return pieces[first];
        }

        var middle = (first + last + 1) / 2;
        var below = x < Knot(xs[middle]);
        var left = PieceAt(x, first, middle - 1);
        var right = PieceAt(x, middle, last);
        return [.. left.Zip(right, (low, high) => Select(below, low, high))];
    }

    /// <summary>
    /// At each inner knot, a weighted harmonic mean of the secants on its two sides, or 0 where the data turn.
    /// </summary>
    private static double[] Slopes(double[] widths, double[] secants)
    {
        if (secants is [var only])
        {
            return [only, only];
        }

        var slopes = new double[secants.Length + 1];
        for (var i = 1; i < secants.Length; i++)
        {
            var before = 2 * widths[i] + widths[i - 1];
            var after = widths[i] + 2 * widths[i - 1];
            var turns = Math.Sign(secants[i - 1]) * Math.Sign(secants[i]) <= 0;
            slopes[i] = turns ? 0 : (before + after) / (before / secants[i - 1] + after / secants[i]);
        }

        slopes[0] = EndSlope(widths[0], widths[1], secants[0], secants[1]);
        slopes[^1] = EndSlope(widths[^1], widths[^2], secants[^1], secants[^2]);
        return slopes;
    }

    /// <summary>
    /// The slope of the parabola through the three end rows, held between 0 and three times the secant, which is
    /// Fritsch and Carlson's condition for a monotone piece.
    /// </summary>
    private static double EndSlope(double width, double nextWidth, double secant, double nextSecant)
    {
        var slope = ((2 * width + nextWidth) * secant - width * nextSecant) / (width + nextWidth);
        return Math.Clamp(slope, Math.Min(0, 3 * secant), Math.Max(0, 3 * secant));
    }
}
