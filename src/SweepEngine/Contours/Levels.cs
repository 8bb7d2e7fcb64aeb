using System.Globalization;
using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>Chooses the levels of a column when a study gives only their number.</summary>
internal static class Levels
{
    /// <summary>Levels that would be a smaller fraction of their size apart would only trace rounding.</summary>
    private const double LeastRelativeSpacing = 1e-11;

    /// <summary>
    /// Levels are rounded to a power of ten that fits so often into their spacing, which stays nearly even.
    /// </summary>
    private const double UnitsInSpacing = 4;

    /// <summary>Evenly spaced inside the column's span, and rounded for labels. A constant column has none.</summary>
    public static double[] Spread(int count, MaskedColumn column, IEnumerable<ColumnBatch> batches)
    {
        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        foreach (var batch in batches)
        {
            for (var row = 0; row < batch.Count; row++)
            {
                var value = column.Value(batch.Columns, row);
                if (double.IsFinite(value))
                {
                    least = value < least ? value : least;
                    most = value > most ? value : most;
                }
            }
        }

        // Dividing first keeps a span of huge values from overflowing.
        var spacing = most / (count + 1) - least / (count + 1);
        if (spacing <= LeastRelativeSpacing * Math.Max(Math.Abs(least), Math.Abs(most)))
        {
            return [];
        }

        var power = (int)Math.Floor(Math.Log10(spacing / UnitsInSpacing));
        return [.. Enumerable.Range(1, count).Select(step => Rounded(least + step * spacing, power))];
    }

    /// <summary>It goes through text, so that a level is the very double that its label parses to.</summary>
    private static double Rounded(double level, int power)
    {
        var digits = (long)Math.Round(level / Math.Pow(10, power));
        return double.Parse(FormattableString.Invariant($"{digits}e{power}"), CultureInfo.InvariantCulture);
    }
}
