using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Keeps what it needs of the points as they stream past, in memory that does not grow with their number.
/// </summary>
internal interface IPointReader
{
    IEnumerable<StoredColumn> Columns { get; }

    void Add(PointRows rows);
}

/// <summary>Consecutive points. The arrays may be longer than <paramref name="Count"/>, and are reused.</summary>
/// <param name="First">The number of the point in row 0.</param>
/// <param name="Count">The number of rows.</param>
/// <param name="Outcomes">Places in <see cref="Census.Outcomes"/>.</param>
/// <param name="Values">The columns that were asked for.</param>
internal sealed record PointRows(
    long First, int Count, byte[] Outcomes, IReadOnlyDictionary<StoredColumn, double[]> Values);
