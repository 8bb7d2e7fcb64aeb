namespace SweepEngine.Planning;

/// <summary>Some points, on the grid or off it: a column for each name in <see cref="Plan.Varied"/>.</summary>
internal sealed record PointBatch(int Count, double[][] Columns)
{
    /// <summary>From at least one point's columns.</summary>
    public static PointBatch Of(double[][] points) =>
        new(points.Length, [.. points[0].Select((_, column) => Array.ConvertAll(points, point => point[column]))]);

    public PointBatch Pick(int[] rows) =>
        new(rows.Length, Array.ConvertAll(Columns, column => Array.ConvertAll(rows, row => column[row])));
}
