namespace SweepEngine.Kernels.Sheets;

/// <summary>Names a column of every <see cref="Sheet"/>. Each instance is a different column.</summary>
internal sealed class Field
{
    private static readonly List<Field> PointFields = [];

    public static Field[] Many(int count) => [.. Enumerable.Range(0, count).Select(_ => new Field())];

    /// <summary>The columns that say which point a row is. They are the first inputs of every pass that asks.</summary>
    public static Field[] Point(int count)
    {
        lock (PointFields)
        {
            PointFields.AddRange(Many(Math.Max(0, count - PointFields.Count)));
            return [.. PointFields[..count]];
        }
    }
}
