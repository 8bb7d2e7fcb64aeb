namespace SweepEngine.Contours;

/// <summary>
/// The slope of a series of noisy values at one of them, by least squares over the narrowest window in which Student's
/// t-test tells it from 0. The values' errors are taken from their scatter about the line.
/// </summary>
internal static class TrendTest
{
    /// <summary>The normal deviate of a two-sided test at 0.1%, which is strict since every point is tested.</summary>
    private const double Deviate = 3.29;

    /// <summary>With fewer values their scatter says too little of their error.</summary>
    private const int LeastValues = 5;

    /// <summary>A window reaches at most this fraction of the series each way, so that its slope is local.</summary>
    private const double WidestShare = 1.0 / 8;

    /// <summary>The reach that even a short series gets.</summary>
    private const int LeastWidestReach = 4;

    /// <summary>The reaches that are tried. They are few, as each is another chance of a false trend.</summary>
    private static readonly int[] Reaches = [2, 3, 4, 6, 9, 14, 21, 32, 64, 128, 256];

    /// <summary>For one step of the series, or NaN if no window shows it.</summary>
    /// <param name="values">An unbroken stretch of the series.</param>
    /// <param name="at">The place in that stretch.</param>
    /// <param name="length">That of the whole series.</param>
    public static double SlopeAt(ReadOnlySpan<double> values, int at, long length)
    {
        foreach (var reach in Reaches)
        {
            if (reach > Math.Max(LeastWidestReach, WidestShare * length))
            {
                break;
            }

            var from = Math.Max(0, at - reach);
            var to = Math.Min(values.Length, at + reach + 1);
            if (to - from < LeastValues)
            {
                continue;
            }

            // A jump or a peak also tilts the line, but then the side that is free of it slopes the other way.
            var (slope, error) = Fit(values[from..to]);
            if (Math.Abs(slope) > Critical(to - from - 2) * error
                && Agrees(values[from..(at + 1)], slope)
                && Agrees(values[at..to], slope))
            {
                return slope;
            }
        }

        return double.NaN;
    }

    private static bool Agrees(ReadOnlySpan<double> side, double slope) =>
        side.Length < 2 || Fit(side).Slope * slope > 0;

    /// <summary>Student's t for <see cref="Deviate"/>, by an approximation that is good to 2% from 3 degrees.</summary>
    private static double Critical(double degrees) =>
        Math.Sqrt(degrees * (Math.Exp(Deviate * Deviate * (degrees - 1.5) / Math.Pow(degrees - 1, 2)) - 1));

    /// <summary>The slope and its standard error.</summary>
    private static (double Slope, double Error) Fit(ReadOnlySpan<double> values)
    {
        double count = values.Length;
        var middle = (count - 1) / 2;
        var spread = count * (count * count - 1) / 12;
        var mean = 0.0;
        var slope = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            mean += (values[i] - values[0]) / count;
            slope += (values[i] - values[0]) * (i - middle) / spread;
        }

        var squares = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            var residual = values[i] - values[0] - mean - slope * (i - middle);
            squares += residual * residual;
        }

        return (slope, Math.Sqrt(squares / (count - 2) / spread));
    }
}
