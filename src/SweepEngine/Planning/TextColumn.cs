namespace SweepEngine.Planning;

/// <summary>
/// A column of text along an axis, such as the names of sites or files. It sets nothing, and goes into the results.
/// </summary>
/// <param name="name">Its heading.</param>
/// <param name="content">A stored study knows the heading without the file.</param>
internal sealed class TextColumn(string name, Lazy<TextSpool> content)
{
    private const int RowsRead = 4096;

    public string Name => name;

    public string Text(long code) => content.Value.Texts[(int)code];

    /// <summary>The code of the text of each point, given by its number. Safe to call from any thread.</summary>
    public void Fill(Plan plan, ReadOnlySpan<double> points, Span<double> codes)
    {
        var axis = plan.Axes.ToList().FindIndex(one => one.Texts.Contains(this));
        var stride = plan.Stride(axis);
        var count = plan.Axes[axis].Count;
        Span<double> window = stackalloc double[(int)Math.Min(RowsRead, count)];
        var first = -1L;
        for (var i = 0; i < points.Length; i++)
        {
            var row = (long)points[i] / stride % count;
            if (first < 0 || row < first || row >= first + window.Length)
            {
                first = Math.Min(row, count - window.Length);
                content.Value.Codes.Read(0, first, window);
            }

            codes[i] = window[(int)(row - first)];
        }
    }
}
