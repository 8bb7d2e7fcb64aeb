using System.Globalization;
using SweepEngine.Storage;

namespace SweepEngine.Contours;

/// <summary>Chooses the levels of a column when a study gives only their number.</summary>
internal static class Levels
{
    /// <summary>Evenly spaced inside the column's span, and rounded for labels. A column that never changes has none.</summary>
    public static double[] Spread(int count, MaskedColumn column, IEnumerable<ColumnBatch> batches)
    {
        double least = double.NaN, most = double.NaN;
        foreach (var batch in batches)
        {
            for (var row = 0; row < batch.Count; row++)
            {
                if (column.Value(batch.Columns, row) is var value && double.IsFinite(value))
                {
                    (least, most) = (least <= value ? least : value, most >= value ? most : value);
                }
            }
        }

        var spacing = most / (count + 1) - least / (count + 1);
        if (!(spacing > 1e-11 * Math.Max(Math.Abs(least), Math.Abs(most))))
        {
            return [];
        }

        // Through text, so that a level is the double that its label parses to.
        var power = (int)Math.Floor(Math.Log10(spacing / 4));
        double Rounded(double level) => double.Parse(
            FormattableString.Invariant($"{(long)Math.Round(level / Math.Pow(10, power))}e{power}"),
            CultureInfo.InvariantCulture);
        return [.. Enumerable.Range(1, count).Select(step => Rounded(least + step * spacing))];
    }
}
