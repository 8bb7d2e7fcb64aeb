using SweepEngine.Analyses.Results;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// How many states the <c>present</c> column names, for pictures of a run that did not observe its richness.
/// </summary>
internal static class PresentCounts
{
    /// <summary>It is in no file: a scan of the points works it out.</summary>
    public static readonly StoredColumn Column =
        new(PlotRequest.Richness, ColumnKind.Number, PlotRequest.Richness, null);

    public static int In(string present) => present is "" or "none" ? 0 : 1 + present.Count(letter => letter == '+');

    public static double[] Of(ReadOnlySpan<double> codes, LabelCodes labels)
    {
        var counts = new double[codes.Length];
        for (var row = 0; row < codes.Length; row++)
        {
            if (row > 0 && codes[row] == codes[row - 1])
            {
                counts[row] = counts[row - 1];
            }
            else
            {
                counts[row] = labels.Text(codes[row]) is { } present ? In(present) : double.NaN;
            }
        }

        return counts;
    }
}
