using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Kernels.Backends;
using SweepEngine.Plots.Reading;
using SweepEngine.Runs;
using SweepEngine.Studies;

namespace SweepEngine.Explorer.Maps;

/// <summary>A boundary on the live map, as the report's script takes one.</summary>
internal sealed record MapCurve(string Kind, string? Quantity, string Name, double[] X, double[] Y);

/// <summary>Finds the boundaries of a view.</summary>
internal sealed class Boundaries(MapEngine engine, IBackend backend)
{
    private const int Side = 128;

    public MapCurve[] Trace(View view, List<string> notes, CancellationToken cancellation)
    {
        if (engine.Study.Analysis != AnalysisKind.Equilibrium || backend.Workers == 0)
        {
            return [];
        }

        using var run = new ScratchRun(new RunShape(engine.Study with { Plan = engine.PlanOf(view, Side) }, engine.Analysis), cancellation);
        if (run.Stored.Table("contours") is not { } table)
        {
            return [];
        }

        var rows = run.Stored.Read(table, table.Result("curve")!, table.Result("kind")!, table.Result("quantity")!, table.Axis(view.X.Name)!, table.Axis(view.Y.Name)!)
            .SelectMany(batch => Enumerable.Range(0, batch.Count).Select(row => Array.ConvertAll(batch.Columns, column => column[row])));
        return [.. rows.GroupBy(row => row[0]).Select(curve =>
        {
            var (kind, quantity) = (run.Stored.Labels.Text(curve.First()[1])!, run.Stored.Labels.Text(curve.First()[2]));
            return new MapCurve(kind, quantity, Wording.Boundary(kind, quantity), [.. curve.Select(row => row[3])], [.. curve.Select(row => row[4])]);
        })];
    }
}
