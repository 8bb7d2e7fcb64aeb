using ScottPlot;
using SweepEngine.Analyses;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds.Diagrams;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// One variable against another as time passes. Orbits come from the <c>samples</c> table, or else from the model, as
/// do the nullclines, equilibria and direction field.
/// </summary>
internal sealed class PhasePicture(Source source, PlotRequest request) : Picture(source, request)
{
    private const int MostVertices = 40_000;
    private const int OwnSteps = 500, OtherSteps = 90;

    /// <summary>Where further orbits start, as positions in the panel.</summary>
    private static readonly Coordinates[] OtherStarts =
        [new(0.12, 0.9), new(0.9, 0.9), new(0.92, 0.14), new(0.12, 0.14), new(0.5, 0.93)];

    private readonly SinglePoints points = new(source, new Slicing(source, request), []);

    private Slicing Slicing => points.Slicing;

    private bool HasSamples => Source.Run.Table("samples") is not null;

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var (study, (figure, order)) = (Source.Study, Arrange(1, Slicing, PlaneMarks.Aspect));
        var across = Request.X ?? Source.Variables.First(name => name != Request.Y);
        var up = Request.Y ?? Source.Variables.First(name => name != across);
        int PlaceOf(string name) => Array.FindIndex(study.Reported(), variable => name == variable || name == $"{variable}_t");
        (int Across, int Up) axes = (PlaceOf(across), PlaceOf(up));

        // Overlaid series share a plane only if they differ in nothing but their starts.
        var isPlane = study.Model.States.Length == 2 && axes is (0, 1) or (1, 0);
        var isUsual = isPlane
            && Slicing.Others.All(cut => cut.Dimension.Name != Request.Overlay || Wording.IsState(study, cut.Dimension.Name));
        var (nullclines, field) = (isPlane && (Request.Nullclines ?? isUsual), isPlane && (Request.Field ?? isUsual));
        var equilibria = axes is ( >= 0, >= 0) && (Request.Equilibria ?? isUsual);
        var planes = nullclines || field || equilibria || !HasSamples ? Planes(figure) : [];
        var paths = HasSamples ? Sampled(figure, across, up) : Computed(planes, axes);
        var marked = planes.Where(_ => equilibria)
            .SelectMany(plane => plane.Equilibria.Select(at => PhasePlane.Project(plane.Report(at.State), axes)));
        Coordinates[] shown = [.. paths.SelectMany(path => path), .. marked];
        var margin = planes.Length > 0 && (nullclines || field) ? 0.12 : 0.05;
        Scale x = ScaleOf(across, shown.Select(at => at.X), margin), y = ScaleOf(up, shown.Select(at => at.Y), margin);
        foreach (var (_, place) in order)
        {
            var panel = new Panel(Slicing.Panels[place], x, y);
            var own = planes.Skip(place * Slicing.Series.Count).Take(isUsual ? 1 : Slicing.Series.Count)
                .Where(plane => !plane.IsForced).ToList();
            var marks = own.ConvertAll(plane => new PlaneMarks(panel, figure.Key, plane, axes));
            marks.Take(field ? 1 : 0).ToList().ForEach(mark => mark.DrawField(Look.Named("field") ?? Hue.Tint(Hue.Ink, 0.3)));
            figure.NoteIf(field && marks.Count > 1, $"The field is that of {Slicing.Series[0]}.");
            foreach (var (member, mark) in marks.Where(_ => nullclines).Index())
            {
                DrawNullclines(mark, marks.Count > 1 ? Hue.Tint(Look.Series(member, Slicing.Series[member]), 0.5) : null);
            }

            if (!HasSamples && own is [var only] && isPlane && !only.Model.IsMap && only.Model.Laws.Length == 0
                && study.Model.Events.Length == 0)
            {
                DrawOtherOrbits(panel, figure.Key, only, marks[0], axes);
            }

            DrawPaths(panel, figure.Key, [.. paths.Skip(place * Slicing.Series.Count).Take(Slicing.Series.Count)],
                equilibria && own.Count > 0);
            marks.Where(_ => equilibria).ToList().ForEach(mark => mark.DrawEquilibria(Look.Named("equilibria") ?? Hue.Ink));
            points.MarkFailures(figure, panel, place);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    private PhasePlane[] Planes(Figure figure)
    {
        try
        {
            var planes = Source.Study.Plan.Axes.All(axis => axis.IsAtHand)
                ? PhasePlane.At(Source, Slicing.Slices.Select(slice => slice.First))
                : [];
            figure.NoteIf(
                planes.Any(plane => plane.IsForced), "Rates that change with time have no nullclines, equilibria or field.");
            figure.NoteIf(Source.Study.Model.Events.Length > 0, "Nullclines, equilibria and field are those between the events.");
            return planes;
        }
        catch (InputException)
        {
            figure.Notes.Add("The equilibria of this model cannot be searched for, so only its orbits are drawn.");
            return [];
        }
    }

    /// <summary>A species' axis stops just below 0.</summary>
    private Scale ScaleOf(string name, IEnumerable<double> values, double margin)
    {
        var label = HasSamples
            ? Source.Find(name, table: Source.Run.Table("samples")).Label
            : Wording.Variable(Source.Study, name);
        var scale = ScaleFor(label, [name], values, margin);
        var isFree = !Request.Limits.ContainsKey(name) && !scale.Logarithmic && !values.Any(value => value < 0);
        return isFree && margin > 0.05 ? scale with { Min = Math.Max(scale.Min, -0.03 * scale.Max) } : scale;
    }

    private List<Coordinates>[] Sampled(Figure figure, string across, string up)
    {
        var (table, times) = (Source.Run.Table("samples")!, Source.Study.Time.Samples!.Count);
        var every = 1 + (times - 1) / MostVertices;
        var paths = Slicing.Slices.Select(_ => new List<Coordinates>()).ToArray();
        var seen = new int[paths.Length];
        points.VisitSamples([Source.Find(across, table: table).Column, Source.Find(up, table: table).Column],
            (slice, batch, row) =>
        {
            if (seen[slice]++ % every == 0 || seen[slice] == times)
            {
                paths[slice].Add(new Coordinates(batch[1][row], batch[2][row]));
            }
        });
        figure.NoteIf(every > 1, $"Shows one sample in {every}.");
        return paths;
    }

    /// <summary>An orbit that runs away is cut off, or the panel would show nothing else.</summary>
    private List<Coordinates>[] Computed(PhasePlane[] planes, (int, int) axes) => [.. Slicing.Slices.Select(slice =>
    {
        if (planes.ElementAtOrDefault(slice.Index) is not { } plane)
        {
            return [];
        }

        var size = plane.Equilibria.SelectMany(found => found.State).Concat(plane.Start).Max(Math.Abs);
        var orbit = plane.OrbitFrom(plane.Start, Source.Study.Model.Events.Length == 0 ? OwnSteps : 0);
        return orbit.TakeWhile(at => !at.Take(plane.Model.Size).Any(value => Math.Abs(value) > 100 * size))
            .Select(at => PhasePlane.Project(at, axes)).ToList();
    })];

    private void DrawNullclines(PlaneMarks marks, Color? colour)
    {
        foreach (var (of, name) in Source.Variables.Take(2).Index())
        {
            var text = $"{Wording.Variable(Source.Study, name)} nullcline";
            marks.DrawNullcline(
                of, colour is null ? text : "nullclines", colour ?? Look.Named(text) ?? (of == 0 ? Hue.Green : Hue.Orange));
        }
    }

    private void DrawOtherOrbits(Panel panel, Key key, PhasePlane plane, PlaneMarks marks, (int, int) axes)
    {
        var pen = new Pen(Look.Named("others") ?? Hue.Tint(Look.Series(0), 0.45), 0.8f);
        foreach (var start in OtherStarts.Where(_ => Look.Shows(Layer.Others)).Select(marks.StateAt).OfType<double[]>())
        {
            panel.Line(plane.OrbitFrom(start, OtherSteps).Select(at => PhasePlane.Project(at, axes)), pen);
            key.Line("other orbits", pen);
        }
    }

    /// <summary>Beside equilibria, a circle at the end of an orbit would be taken for one.</summary>
    private void DrawPaths(Panel panel, Key key, List<Coordinates>[] paths, bool hasEquilibria)
    {
        foreach (var (member, name) in Slicing.Series.Index())
        {
            var colour = Look.Series(member, name);
            if (Source.Study.Model.IsMap)
            {
                panel.Markers(paths[member], colour, 3.5f);
            }
            else
            {
                panel.Line(paths[member], new Pen(colour, hasEquilibria ? 1.4f : 1.1f));
            }

            key.Line(name == "" && hasEquilibria ? "orbit" : name, new Pen(colour));
        }

        var (first, shape) =
            (HasSamples ? "first sample" : "start", hasEquilibria ? MarkerShape.FilledSquare : MarkerShape.OpenCircle);
        panel.Markers(paths.SelectMany(path => path.Take(1)), Hue.Ink, hasEquilibria ? 6 : 8, shape);
        key.Marker(first, Hue.Ink, hasEquilibria ? 6 : 8, shape);
        if (HasSamples && !hasEquilibria)
        {
            panel.Markers(paths.SelectMany(path => path.TakeLast(1)), Hue.Ink, 6);
            key.Marker("last sample", Hue.Ink, 6);
        }
    }
}
