using SweepEngine.Plots.Drawing;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Reading;

/// <summary>The points that share one position on every axis that is not drawn.</summary>
/// <param name="Index">Its place in <see cref="Slicing.Slices"/>: series fastest, then panels.</param>
/// <param name="First">The number of its first point.</param>
internal readonly record struct Slice(int Index, long First);

/// <summary>Rows of one slice that follow one another along a drawn axis, from position X, Y.</summary>
internal readonly record struct RowRun(int Row, int Step, int Count, long X, long Y, bool AlongX);

/// <summary>Divides a grid's other axes among panels and overlaid series, and fixes the rest at stated values.</summary>
internal sealed class Slicing
{
    private const int DefaultPanels = 12;
    private const int DefaultRangeSeries = 5;

    private readonly Dictionary<long, int> byFirstPoint;

    /// <summary>The notes leave out <paramref name="unstated"/>, an axis that the picture covers in its own way.</summary>
    public Slicing(
        Source source, PlotRequest request, Dimension? x = null, Dimension? y = null, int mostPanels = DefaultPanels, Dimension? unstated = null)
    {
        (X, Y) = (x, y);
        var others = source.Dimensions.Where(dimension => dimension != x && dimension != y).ToList();
        var overlay = others.Find(dimension => dimension.Name == request.Overlay);
        var room = mostPanels / Math.Max(1, others.Except([overlay]).Aggregate(1, (n, other) => n * (Asked(other!)?.Length ?? 1)));
        long[]? Asked(Dimension dimension) => request.At.GetValueOrDefault(dimension.Index);

        // Cases come last in a plan and matter most, so they have first call on the panels.
        var chosen = new List<(Dimension Dimension, long[] Positions)>();
        foreach (var dimension in Enumerable.Reverse(others))
        {
            var sliced = dimension.IsRange || (dimension.IsScattered && dimension.Count > room);
            var positions = Asked(dimension) ?? dimension.Spread(
                dimension == overlay ? dimension.IsRange ? DefaultRangeSeries : PlotRequest.MostSeries : sliced ? 1 : Math.Max(1, room));
            room /= dimension == overlay || Asked(dimension) is not null ? 1 : positions.Length;
            chosen.Insert(0, (dimension, positions));
            if (Asked(dimension) is null && !sliced && positions.Length < dimension.Count)
            {
                Notes.Add($"Shows {positions.Length} of the {Numerals.Count(dimension.Count)} values of {dimension.Name}.");
            }
        }

        if (chosen.FindAll(axis => axis.Positions.Length == 1 && axis.Dimension != unstated) is [_, ..] held)
        {
            Notes.Insert(0, $"Slice: {string.Join(", ", held.Select(axis => axis.Dimension.Describe(axis.Positions[0])))}.");
        }

        Others = [.. chosen.OrderBy(axis => axis.Dimension == overlay)];
        var panelAxes = chosen.FindAll(axis => axis.Dimension != overlay && axis.Positions.Length > 1);
        Panels = panelAxes.Aggregate<(Dimension Dimension, long[] Positions), string[]>([""], (titles, axis) =>
            [.. from title in titles from at in axis.Positions select (title == "" ? "" : title + ", ") + axis.Dimension.Describe(at)]);
        Series = overlay is null ? [""] : Array.ConvertAll(Others[^1].Positions, overlay.Describe);
        Columns = panelAxes is [_, .., { Positions.Length: <= 6 and var across }] ? across : Figure.ColumnsFor(Panels.Count);
        Slices = [.. Others
            .Aggregate<(Dimension Dimension, long[] Positions), long[]>([0], (firsts, axis) =>
                [.. from first in firsts from at in axis.Positions select first + at * axis.Dimension.Stride])
            .Select((first, index) => new Slice(index, first))];
        byFirstPoint = Slices.ToDictionary(slice => slice.First, slice => slice.Index);
    }

    public Dimension? X { get; }

    public Dimension? Y { get; }

    /// <summary>The axes that are not drawn and the positions shown of each, the fastest last.</summary>
    public IReadOnlyList<(Dimension Dimension, long[] Positions)> Others { get; }

    public IReadOnlyList<Slice> Slices { get; }

    /// <summary>The panels' titles.</summary>
    public IReadOnlyList<string> Panels { get; }

    /// <summary>The names of the series in each panel. Without an overlay there is one, and it has no name.</summary>
    public IReadOnlyList<string> Series { get; }

    /// <summary>How many of <see cref="Panels"/> make a row.</summary>
    public int Columns { get; }

    public List<string> Notes { get; } = [];

    /// <summary>The slice that a point is in, or -1.</summary>
    public int SliceOf(long point) => byFirstPoint.GetValueOrDefault(point - Offset(X, point) - Offset(Y, point), -1);

    /// <summary>Where a slice's points are among the rows, in the order of the rows.</summary>
    public IEnumerable<RowRun> Runs(Slice slice, PointRows rows)
    {
        var alongX = Y is null || X!.Stride < Y.Stride;
        var (inner, outer) = alongX ? (X, Y) : (Y, X);
        var (innerStride, innerCount) = (inner?.Stride ?? 1, inner?.Count ?? 1);
        var (outerStride, outerCount) = (outer?.Stride ?? long.MaxValue, outer?.Count ?? 1);
        var (start, end) = (rows.First - slice.First, rows.First + rows.Count - slice.First);
        for (var line = Math.Max(0, start) / outerStride; line < outerCount && line * outerStride < end; line++)
        {
            var origin = line * outerStride;
            var from = (Math.Max(0, start - origin) + innerStride - 1) / innerStride;
            var to = Math.Min(innerCount, (end - origin + innerStride - 1) / innerStride);
            if (from < to)
            {
                var (row, step) = ((int)(origin + from * innerStride - start), (int)Math.Min(innerStride, rows.Count));
                yield return new RowRun(row, step, (int)(to - from), alongX ? from : line, alongX ? line : from, alongX);
            }
        }
    }

    private static long Offset(Dimension? along, long point) => along is null ? 0 : point / along.Stride % along.Count * along.Stride;
}
