using System.Runtime.InteropServices;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// A column that seldom changes, as a label or an outer axis does, reduced to one value for each run of rows.
/// </summary>
internal sealed class LongRuns
{
    /// <summary>On average. Shorter runs take more room than packed entries do.</summary>
    private const int ShortestRun = 32;

    /// <summary>So many runs may be short at first, as at the edge of a map.</summary>
    private const int Grace = 16;

    private readonly List<double> values = [];
    private readonly List<int> lengths = [];

    public ReadOnlySpan<double> Values => CollectionsMarshal.AsSpan(values);

    public ReadOnlySpan<int> Lengths => CollectionsMarshal.AsSpan(lengths);

    /// <summary>False, with no runs left, as soon as they prove short.</summary>
    public bool TryFind(ReadOnlySpan<double> column)
    {
        values.Clear();
        lengths.Clear();
        for (var row = 0; row < column.Length; row += lengths[^1])
        {
            if (values.Count > Math.Min(Grace + row / ShortestRun, column.Length / ShortestRun))
            {
                values.Clear();
                lengths.Clear();
                return false;
            }

            values.Add(column[row]);
            lengths.Add(Repeats.Length(column[row..]));
        }

        return true;
    }
}
