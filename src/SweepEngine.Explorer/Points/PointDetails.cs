using SweepEngine.Explorer.Models;
using SweepEngine.Plots.Drawing;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Explorer.Points;

/// <summary>What the page asks about its chosen point.</summary>
/// <param name="View">Its settings give the point.</param>
/// <param name="Part">One of <c>time</c>, <c>phase</c>, <c>equilibria</c> and <c>bifurcation</c>.</param>
/// <param name="Across">
/// For a phase plane, a state. For a bifurcation diagram, the side of the map that it follows.
/// </param>
/// <param name="Up">For a phase plane, another state.</param>
internal sealed record PointRequest(View View, string Part, string? Across = null, string? Up = null);

/// <summary>A PNG, or a table whose first row is its headings.</summary>
internal sealed record PointAnswer(IEnumerable<string> Notes, byte[]? Picture = null, object?[][]? Table = null);

/// <summary>Answers each question about a point with a small study, so that it gets what a study file would.</summary>
internal sealed class PointDetails(OpenModel model, PointRequest request, CancellationToken cancellation)
{
    private const int Samples = 2001;
    private const int DiagramPoints = 200;

    /// <summary>Makes text of the usual size on a screen when the picture fills the page's side panel.</summary>
    private const double Millimetres = 92;

    private const int Dpi = 220;

    /// <summary>The names of more states than this would not fit along an axis.</summary>
    private const int MostInLabel = 3;

    private readonly View view = request.View;
    private readonly string[] states = [.. model.Study.Model.States.Select(state => state.Name!)];

    public PointAnswer Answer() => request.Part switch
    {
        _ when !model.IsDynamic => throw new InputException("This study has no dynamics to show."),
        "time" => TimeSeries(),
        "phase" => Drawn(Orbit(), [("kind", "phase"), ("x", request.Across), ("y", request.Up)]),
        "equilibria" => Equilibria(),
        "bifurcation" => Diagram(),
        _ => throw new InputException(
            "A point has a time series, a phase plane, equilibria and a bifurcation diagram."),
    };

    private StudyText Plain(string analysis)
    {
        var text = model.At(view, analysis);
        text.Remove("hydra", "sensitivity", "equilibrium");
        return text;
    }

    private StudyText Orbit()
    {
        var (end, count) = (view.End, Samples);
        if (model.Study.Model.IsMap)
        {
            // A map has a state only at whole generations.
            var step = Math.Ceiling(view.End / (Samples - 1));
            count = (int)Math.Max(1, view.End / step) + 1;
            end = step * (count - 1);
        }

        var text = Plain("trajectory");
        var samples = text.Table(("from", 0), ("to", end), ("count", count));
        text.Set("time", text.Table(("end", end), ("samples", samples)));
        return text;
    }

    private PointAnswer TimeSeries()
    {
        string[][] shown = [[.. states.Take(PlotRequest.MostSeries)]];
        var title = shown[0].Length < states.Length ? $"The first {shown[0].Length} of {states.Length} states" : null;
        var label = states.Length > MostInLabel ? "State" : null;
        return Drawn(Orbit(), [("kind", "time"), ("show", shown), ("show_labels", label), ("title", title)]);
    }

    private PointAnswer Diagram()
    {
        var text = Plain(view.Analysis == "equilibrium" ? view.Analysis : "attractor");
        var side = request.Across == view.Y.Name ? view.Y : view.X;
        model.Sweep(text, side with { Count = DiagramPoints });
        return Drawn(text, [("kind", "bifurcation"), ("show", request.Up ?? states[^1])], (panel, key) =>
        {
            var at = panel.X.Position(view.Settings[side.Name].Value);
            var pen = new Pen(Hue.Green, 1.2f, Pen.Dotted);
            panel.PlacedLine([new(at, 0), new(at, 1)], pen);
            key.Line("this point", pen);
        });
    }

    private PointAnswer Equilibria()
    {
        using var run = Run(Plain("equilibrium").Read() with { KeepsEveryEquilibrium = true });
        var table = run.Stored.Table("equilibria")!;
        var columns = table.Columns.Where(column => column.Axis is null && column.Name != "point").ToArray();
        object?[] Cells(ColumnBatch batch, int row) =>
            [.. columns.Select((column, at) => JsonCell.Of(column.Kind, batch[at][row], run.Stored.Labels.Text))];
        var rows = from batch in run.Stored.Read(table, columns)
                   from row in Enumerable.Range(0, batch.Count)
                   select Cells(batch, row);
        return new PointAnswer(run.Notes, Table: [[.. columns.Select(column => column.Name)], .. rows]);
    }

    private PointAnswer Drawn(StudyText text, (string, object?)[] keys, Action<Panel, Key>? mark = null)
    {
        var plot = text.Table([.. keys, ("width", Millimetres), ("dpi", Dpi), ("formats", "png")]);
        text.Set("plot", new[] { plot });
        using var run = Run(text.Read());
        return new PointAnswer(run.Notes, run.Picture(mark));
    }

    private ScratchRun Run(StudyDefinition study) => new(new RunShape(study), cancellation);
}
