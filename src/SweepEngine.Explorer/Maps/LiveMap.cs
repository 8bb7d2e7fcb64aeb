using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Explorer.Maps;

/// <summary>What the page is told while a map is made. Each message has only the parts that are new.</summary>
/// <param name="Frame">A picture, whose cells follow the message.</param>
/// <param name="Share">Of the view's points that are computed.</param>
/// <param name="Finished">The stride of a round that has just ended.</param>
/// <param name="Curves">The boundaries.</param>
/// <param name="Notes">Sent last.</param>
internal sealed record MapUpdate(
    MapFrame? Frame = null, double? Share = null, int? Finished = null, MapCurve[]? Curves = null, string[]? Notes = null);

/// <summary>The map that is on the screen. One view is drawn at a time.</summary>
internal sealed class LiveMap(IBackend backend)
{
    /// <summary>So that going back to an analysis or a view builds nothing.</summary>
    private const int EnginesKept = 6;

    private readonly List<(MapEngine Engine, MapBoundaries Boundaries)> engines = [];
    private MapResults? results;

    public void Draw(OpenModel model, View view, Action<MapUpdate, ushort[]> tell, CancellationToken cancellation)
    {
        var (engine, boundaries) = EngineFor(model, view);
        var points = results = results?.Engine == engine ? results : new MapResults(engine);
        var painter = new MapPainter(points, model.ColoursOf(view.Analysis));
        var filling = new MapFilling(points, engine.PlanOf(view), backend, cancellation);
        filling.Run(engine.Position(view), (stride, finished) =>
        {
            cancellation.ThrowIfCancellationRequested();
            (MapFrame Frame, ushort[] Cells) picture;
            lock (points.Gate)
            {
                picture = painter.Paint(view.Show, stride);
            }

            tell(new MapUpdate(picture.Frame, (double)points.Count / points.Rows.Length, finished ? stride : null), picture.Cells);
        });
        string[] notes = filling.IsWhole ? [] : ["The map is as sharp as its share of memory allows."];
        var curves = boundaries.Trace(view, cancellation);
        tell(new MapUpdate(Curves: curves, Notes: [.. notes, .. engine.Analysis.Warnings, .. engine.Analysis.Notes]), []);
    }

    /// <summary>The names and values of the point that is drawn in a cell, if the view is the one on the screen.</summary>
    public object?[][] Read(OpenModel model, View view, int x, int y)
    {
        if (results is not { } points || !points.Engine.Serves(model, view) || (uint)x >= view.X.Count || (uint)y >= view.Y.Count)
        {
            return [];
        }

        lock (points.Gate)
        {
            var isCurrent = points.IsAt(points.Engine.Position(view));
            for (var block = 1; isCurrent && block <= RequestLimits.Side; block *= 2)
            {
                if (points.Rows[(y & -block) * view.X.Count + (x & -block)] is >= 0 and var row)
                {
                    var columns = points.Tables[0].Columns;
                    return
                    [
                        [view.X.Name, points.Engine.X.At(x & -block)], [view.Y.Name, points.Engine.Y.At(y & -block)],
                        .. columns.Zip(points.Read(points.Tables[0], 0, columns).Columns, (column, values) =>
                            new[] { column.Name, JsonCell.Of(column.Kind, values[row], points.Labels.Text) }),
                    ];
                }
            }
        }

        return [];
    }

    private (MapEngine, MapBoundaries) EngineFor(OpenModel model, View view)
    {
        var kept = engines.Find(one => one.Engine.Serves(model, view));
        if (kept.Engine is null)
        {
            var engine = new MapEngine(model, view);
            kept = (engine, new MapBoundaries(engine, backend));
        }

        engines.Remove(kept);
        engines.Insert(0, kept);
        engines.RemoveRange(Math.Min(EnginesKept, engines.Count), Math.Max(0, engines.Count - EnginesKept));
        return kept;
    }
}
