namespace SweepEngine.Equations;

/// <summary>
/// A smooth curve through measurements that rises and falls only where they do: the piecewise cubic of Fritsch and
/// Butland (1984), known as PCHIP.
/// </summary>
internal static class PchipInterpolant
{
    /// <summary>For each row, the coefficients of the first three powers of the distance from its x.</summary>
    /// <param name="widths">From each row to the next.</param>
    /// <param name="secants">The slopes of the straight lines between them.</param>
    /// <param name="isClosed">Whether the last row is also the first of the next period.</param>
    public static double[][] Coefficients(double[] widths, double[] secants, bool isClosed)
    {
        var slopes = Slopes(widths, secants, isClosed);
        var squares = new double[slopes.Length];
        var cubes = new double[slopes.Length];
        for (var i = 0; i < widths.Length; i++)
        {
            var bend = (slopes[i] + slopes[i + 1] - 2 * secants[i]) / widths[i];
            squares[i] = (secants[i] - slopes[i]) / widths[i] - bend;
            cubes[i] = bend / widths[i];
        }

        return [slopes, squares, cubes];
    }

    private static double[] Slopes(double[] widths, double[] secants, bool isClosed)
    {
        if (secants is [var only])
        {
            return [only, only];
        }

        var slopes = new double[secants.Length + 1];
        for (var i = 1; i < secants.Length; i++)
        {
            slopes[i] = InnerSlope(widths[i - 1], widths[i], secants[i - 1], secants[i]);
        }

        var acrossEnds = InnerSlope(widths[^1], widths[0], secants[^1], secants[0]);
        slopes[0] = isClosed ? acrossEnds : EndSlope(widths[0], widths[1], secants[0], secants[1]);
        slopes[^1] = isClosed ? acrossEnds : EndSlope(widths[^1], widths[^2], secants[^1], secants[^2]);
        return slopes;
    }

    /// <summary>A weighted harmonic mean of the secants on the two sides of a knot, or 0 where the data turn.</summary>
    private static double InnerSlope(double width, double nextWidth, double secant, double nextSecant)
    {
        var before = 2 * nextWidth + width;
        var after = nextWidth + 2 * width;
        var turns = Math.Sign(secant) * Math.Sign(nextSecant) <= 0;
        return turns ? 0 : (before + after) / (before / secant + after / nextSecant);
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
