using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// The points of a sample or a table: pairs of what it varies, or a result against each, coloured by a result.
/// </summary>
internal sealed class ScatterPicture : Picture
{
    /// <summary>The pairs of more parameters than this would be too many panels.</summary>
    private const int MostNames = 4;

    /// <summary>More markers would cover one another, and make the SVG large.</summary>
    private const int MostPoints = 3000;

    /// <summary>About so many failed or undecided points of each kind are kept besides.</summary>
    private const int MostUnsettled = 100;

    /// <summary>A panel with more points than this draws them small.</summary>
    private const int MostLargeMarkers = 500;

    /// <summary>Markers of one colour are drawn together, so the colour bar is cut into so many steps.</summary>
    private const int Shades = 48;

    private readonly Slicing slicing;
    private readonly (Quantity X, Quantity Y)[] pairs;
    private readonly Quantity colour;
    private readonly Colouring colouring;
    private readonly List<StoredColumn> columns;
    private readonly List<KeptPoint>[] kept;

    public ScatterPicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        var sample = source.Of(PlotAxes.Scattered(source.Study.Plan)!);
        slicing = new Slicing(source, request, sample, mostPanels: MostColumns);
        pairs = [.. NamedPairs([.. sample.Axis.Reported.Take(MostNames)]).Select(pair => (Find(pair.X), Find(pair.Y)))];
        colour = source.Find(request.Show is [[var shown, ..], ..] ? shown : "status", request.Where);
        colouring = new Colouring(colour, Outcomes, Look);
        var placing = pairs.SelectMany(pair => new[] { pair.X.Column, pair.Y.Column });
        columns = [.. placing.Append(colour.Column).Distinct()];
        kept = [.. slicing.Slices.Select(_ => new List<KeptPoint>())];
    }

    public override IEnumerable<StoredColumn> Columns => columns;

    public override void Add(PointRows rows)
    {
        var values = columns.ConvertAll(column => rows.Values[column]);
        var colours = rows.Values[colour.Column];
        slicing.Visit(rows, (slice, row, position) =>
        {
            // A rare failure would be thinned away, so failures are chosen as if they alone were the sample.
            var outcome = Outcomes[rows.Outcomes[row]];
            if (Subsampling.Keeps((long)position, slicing.X!.Count, MostPoints)
                || (outcome.IsUnsettled && Subsampling.Keeps((long)position, outcome.Count, MostUnsettled)))
            {
                double ValueOf(StoredColumn column, double[] all) =>
                    outcome.IsUnsettled && column.Axis is null ? double.NaN : all[row];
                double[] shown = [.. columns.Zip(values, ValueOf)];
                kept[slice].Add(new KeptPoint(colouring.ClassOf(rows.Outcomes[row], colours[row]), shown));
            }
        });
    }

    public override Figure Draw()
    {
        var (figure, order) = Arrange(pairs.Length, slicing, aspect: 0.85f);
        var count = slicing.X!.Count;
        var names = slicing.X.Axis.Reported.Count;
        figure.NoteIf(
            count > MostPoints, $"Shows about {Numerals.Count(MostPoints)} of {Numerals.Count(count)} points.");
        figure.NoteIf(names > MostNames && Request.X is null, $"Shows the first {MostNames} of {names} parameters.");
        var measured = kept.SelectMany(points => points)
            .Where(point => colouring.IsMeasured(point.Class))
            .Select(point => Value(point.Values, colour));
        var bar = measured.Any()
            ? Look.Bar(ScaleFor(LabelOf(0, colour.Label), [colour.Name], measured, margin: 0))
            : null;
        foreach (var (place, (group, slice)) in order.Index())
        {
            var (x, y) = pairs[group];
            var endsRow = (place + 1) % figure.Columns == 0 || place + 1 == order.Length;
            var panel = new Panel(slicing.Panels[slice], ScaleOf(x), ScaleOf(y)) { Colours = endsRow ? bar : null };
            DrawMarkers(panel, figure.Key, kept[slice], pairs[group], bar);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    /// <summary>What each panel has across and up, given the names that the sample varies.</summary>
    private IEnumerable<(string X, string Y)> NamedPairs(string[] names)
    {
        var across = Request.X is null ? names : [Request.X];
        if (Request.Y is { } up)
        {
            return across.Where(x => x != up).DefaultIfEmpty(up).Select(x => (x, up));
        }

        if (names.Length == 1)
        {
            return [(across[0], Source.Variables.FirstOrDefault() ?? "fitness")];
        }

        return Request.X is { } chosen
            ? names.Where(y => y != chosen).Select(y => (chosen, y))
            : names.SelectMany((x, place) => names.Skip(place + 1).Select(y => (x, y)));
    }

    private void DrawMarkers(
        Panel panel, Key key, List<KeptPoint> points, (Quantity X, Quantity Y) pair, ColourScale? bar)
    {
        double ShadeOf(double[] values) => Math.Round(bar!.Scale.Position(Value(values, colour)) * Shades) / Shades;
        var size = points.Count > MostLargeMarkers ? 3.5f : 6;
        var alike = points.GroupBy(
            point => (point.Class, Shade: colouring.IsMeasured(point.Class) ? ShadeOf(point.Values) : 0),
            point => point.Values);
        foreach (var same in alike.OrderBy(same => same.Key.Class))
        {
            var (kind, shade) = same.Key;
            var (text, usual) = colouring.Classes[kind];
            var ink = colouring.IsMeasured(kind) ? bar!.At(shade) : usual;
            var places = same.Select(
                values => new Coordinates(Value(values, pair.X), OrFloor(Value(values, pair.Y), kind, panel.Y)));
            panel.Markers(places, ink, size);
            key.Marker(text == PointOutcome.Plain ? "" : text, ink);
        }
    }

    // A failed or undecided point has no result to place it by, so it sits along the bottom edge.
    private double OrFloor(double value, int kind, Scale scale) =>
        double.IsNaN(value) && (colouring.Urgent >> kind & 1) != 0 ? scale.ValueAt(0.015) : value;

    private double Value(double[] values, Quantity quantity) =>
        quantity.Factor * values[columns.IndexOf(quantity.Column)];

    private Scale ScaleOf(Quantity quantity)
    {
        var values = kept.SelectMany(points => points).Select(point => Value(point.Values, quantity));
        var isLogarithmic = PlotAxes.IsSampledByLogarithm(Source.Study.Plan, quantity.Name);
        return isLogarithmic && !Request.Limits.ContainsKey(quantity.Name)
            ? Scale.Around(quantity.Label, values, logarithmic: true)
            : ScaleFor(quantity.Label, [quantity.Name], values);
    }

    private Quantity Find(string name) => slicing.X!.Axis.Reported.Contains(name)
        ? new Quantity(name, Source.Run.Points.Axis(name)!, Wording.Axis(Source.Study, name), name)
        : Source.Find(name);

    /// <summary>A point's class of colour, and its value in each of the picture's columns.</summary>
    private sealed record KeptPoint(int Class, double[] Values);
}
