using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;

namespace SweepEngine.Explorer.Maps;

/// <summary>What the page is told while a map is made. Each message has only the parts that are new.</summary>
/// <param name="Frame">A picture, whose cells follow the message.</param>
/// <param name="Share">Of the view's points that are computed.</param>
/// <param name="Finished">The stride of a round that has just ended.</param>
/// <param name="Curves">The boundaries.</param>
/// <param name="Notes">Sent last.</param>
internal sealed record MapUpdate(
    MapFrame? Frame = null,
    double? Share = null,
    int? Finished = null,
    MapCurve[]? Curves = null,
    string[]? Notes = null);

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
        if (results?.Engine != engine)
        {
            results = new MapResults(engine);
        }

        var points = results;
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

            var share = (double)points.Count / points.Rows.Length;
            tell(new MapUpdate(picture.Frame, share, finished ? stride : null), picture.Cells);
        });
        var curves = boundaries.Trace(view, cancellation);
        List<string> notes = [.. engine.Analysis.Warnings, .. engine.Analysis.Notes];
        if (!filling.IsWhole)
        {
            notes.Insert(0, "The map is as sharp as its share of memory allows.");
        }

        tell(new MapUpdate(Curves: curves, Notes: [.. notes]), []);
    }

    /// <summary>
    /// The names and values of the point that is drawn in a cell, if the view is the one on the screen.
    /// </summary>
    public object?[][] Read(OpenModel model, View view, int x, int y)
    {
        var isOnMap = (uint)x < view.X.Count && (uint)y < view.Y.Count;
        if (!isOnMap || results is not { } points || !points.Engine.Serves(model, view))
        {
            return [];
        }

        lock (points.Gate)
        {
            var cell = points.IsAt(points.Engine.Position(view)) ? points.ShownFor(x, y) : -1;
            if (cell < 0)
            {
                return [];
            }

            var row = points.Rows[cell];
            var table = points.Tables[0];
            var values = points.Read(table, 0, table.Columns).Columns;
            object?[] Entry(StoredColumn column, double[] all) =>
                [column.Name, JsonCell.Of(column.Kind, all[row], points.Labels.Text)];
            return
            [
                [view.X.Name, points.Engine.X.At(cell % view.X.Count)],
                [view.Y.Name, points.Engine.Y.At(cell / view.X.Count)],
                .. table.Columns.Zip(values, Entry),
            ];
        }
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
        if (engines.Count > EnginesKept)
        {
            engines.RemoveAt(EnginesKept);
        }

        return kept;
    }
}
