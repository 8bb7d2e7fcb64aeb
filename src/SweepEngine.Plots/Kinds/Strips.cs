using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// The values of some elements along one scale, averaged into a fixed number of columns, and into rows if need be.
/// </summary>
internal sealed class Strips(int elements, int mostRows, int width)
{
    private readonly int rows = Math.Min(elements, mostRows);
    private readonly double[] sums = new double[Math.Min(elements, mostRows) * width];
    private readonly int[] counts = new int[width];
    private readonly PointOutcome?[] unsettled = new PointOutcome?[width];

    /// <summary>Those of the columns that have a result.</summary>
    public IEnumerable<double> Values => Enumerable.Range(0, width)
        .Where(column => counts[column] > 0 && unsettled[column] is null)
        .SelectMany(column => Enumerable.Range(0, rows).Select(row => Mean(row, column)));

    /// <param name="position">From 0 to 1.</param>
    /// <param name="value">By element.</param>
    /// <param name="outcome">Set if there is no result here, which then colours the whole column.</param>
    public void Add(double position, Func<int, double> value, PointOutcome? outcome)
    {
        if (Scale.IsInside(position))
        {
            var column = Math.Min(width - 1, (int)(position * width));
            counts[column]++;
            unsettled[column] ??= outcome;
            for (var row = 0; row < rows; row++)
            {
                var (first, end) = (row * elements / rows, (row + 1) * elements / rows);
                for (var element = first; element < end; element++)
                {
                    sums[row * width + column] += value(element) / (end - first);
                }
            }
        }
    }

    /// <summary>The last row first, so that it is on top. An empty column repeats its nearest neighbour.</summary>
    public uint[] Paint(ColourScale colours, Color blank, Key key)
    {
        int[] filled = [.. Enumerable.Range(0, width).Where(column => counts[column] > 0).DefaultIfEmpty()];
        var pixels = new uint[rows * width];
        for (var column = 0; column < width; column++)
        {
            var nearest = filled.MinBy(other => Math.Abs(other - column));
            for (var row = 0; row < rows; row++)
            {
                var colour = ColourOf(Mean(row, nearest), unsettled[nearest], colours, blank, key);
                pixels[(rows - 1 - row) * width + column] = colour.ARGB;
            }
        }

        return pixels;
    }

    /// <summary>The colour of one cell. The key gets it too, unless it is on the bar.</summary>
    public static Color ColourOf(double value, PointOutcome? unsettled, ColourScale colours, Color blank, Key key)
    {
        var (text, colour) = value switch
        {
            _ when unsettled is not null => (unsettled.Text, unsettled.Colour),
            double.NaN => ("no value", blank),
            0 when colours.Scale.Logarithmic => ("absent", Hue.Paper),
            _ => ("", colours.Of(value)),
        };
        key.Patch(text, colour);
        return colour;
    }

    private double Mean(int row, int column) => sums[row * width + column] / counts[column];
}
