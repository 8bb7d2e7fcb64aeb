using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>The points of a sample or a table: pairs of what it varies, or a result against each, coloured by a result.</summary>
internal sealed class ScatterPicture : Picture
{
    private const int MostNames = 4;
    private const int MostPoints = 3000;
    private const int Shades = 48;

    private readonly Slicing slicing;
    private readonly (Quantity X, Quantity Y)[] pairs;
    private readonly Quantity colour;
    private readonly Colouring colouring;
    private readonly List<StoredColumn> columns;
    private readonly List<(int Class, double[] Values)>[] kept;

    public ScatterPicture(Source source, PlotRequest request)
        : base(source, request)
    {
        slicing = new Slicing(source, request, source.Of(PlotAxes.Scattered(source.Study.Plan)!), mostPanels: 6);
        var names = slicing.X!.Axis.Names.Take(MostNames).ToArray();
        var across = request.X is null ? names : [request.X];
        var named = request.Y is { } y ? across.Where(x => x != y).DefaultIfEmpty(y).Select(x => (x, y))
            : names.Length == 1 ? [(across[0], source.Variables.FirstOrDefault() ?? "fitness")]
            : across.SelectMany((x, place) =>
                names.Skip(request.X is null ? place + 1 : 0).Where(other => other != x).Select(other => (x, other)));
        pairs = [.. named.Select(pair => (Find(pair.Item1), Find(pair.Item2)))];
        colour = source.Find(request.Show is [[var shown, ..], ..] ? shown : "status", request.Where);
        colouring = new Colouring(colour, Outcomes, Look);
        columns = [.. pairs.SelectMany(pair => new[] { pair.X.Column, pair.Y.Column }).Append(colour.Column).Distinct()];
        kept = [.. slicing.Slices.Select(_ => new List<(int, double[])>())];
    }

    public override IEnumerable<StoredColumn> Columns => columns;

    public override void Add(PointRows rows)
    {
        var values = columns.ConvertAll(column => rows.Values[column]);
        var colours = rows.Values[colour.Column];
        AxisMarks.Visit(slicing, rows, (slice, row, position) =>
        {
            // A rare failure would be thinned away, so failures are chosen as if they alone were the sample.
            var outcome = Outcomes[rows.Outcomes[row]];
            if (Subsampling.Keeps((long)position, slicing.X!.Count, MostPoints)
                || (outcome.IsUnsettled && Subsampling.Keeps((long)position, outcome.Count, MostPoints / 30)))
            {
                double[] shown =
                    [.. columns.Zip(values, (column, all) => outcome.IsUnsettled && column.Axis is null ? double.NaN : all[row])];
                kept[slice].Add((colouring.ClassOf(rows.Outcomes[row], colours[row]), shown));
            }
        });
    }

    public override Figure Draw()
    {
        var (figure, order) = Arrange(pairs.Length, slicing, aspect: 0.85f);
        var (count, names) = (slicing.X!.Count, slicing.X.Axis.Names.Count);
        figure.NoteIf(count > MostPoints, $"Shows about {Numerals.Count(MostPoints)} of {Numerals.Count(count)} points.");
        figure.NoteIf(names > MostNames && Request.X is null, $"Shows the first {MostNames} of {names} parameters.");
        var measured = kept.SelectMany(points => points).Where(point => colouring.IsMeasured(point.Class))
            .Select(point => Value(point.Values, colour));
        var colours = measured.Any()
            ? Look.Bar(ScaleFor(LabelOf(0, colour.Label), [colour.Name], measured, margin: 0))
            : null;
        foreach (var (place, (group, slice)) in order.Index())
        {
            var (x, y) = pairs[group];
            var endsRow = (place + 1) % figure.Columns == 0 || place + 1 == order.Length;
            var panel = new Panel(slicing.Panels[slice], ScaleOf(x), ScaleOf(y)) { Colours = endsRow ? colours : null };
            var size = kept[slice].Count > 500 ? 3.5f : 6;
            double ShadeOf(int kind, double[] values) =>
                colouring.IsMeasured(kind) ? Math.Round(colours!.Scale.Position(Value(values, colour)) * Shades) / Shades : 0;
            Coordinates Spot(int kind, double[] values) => new(Value(values, x), OrFloor(Value(values, y), kind, panel.Y));

            var shades = kept[slice].GroupBy(point => (point.Class, Shade: ShadeOf(point.Class, point.Values)));
            foreach (var same in shades.OrderBy(same => same.Key.Class))
            {
                var (text, ink) = colouring.Classes[same.Key.Class];
                ink = colouring.IsMeasured(same.Key.Class) ? colours!.At(same.Key.Shade) : ink;
                panel.Markers(same.Select(point => Spot(point.Class, point.Values)), ink, size);
                figure.Key.Marker(text == PointOutcome.Plain ? "" : text, ink);
            }

            figure.Panels.Add(panel);
        }

        return figure;
    }

    // A failed or undecided point has no result to place it by, so it sits along the bottom edge.
    private double OrFloor(double value, int kind, Scale scale) =>
        double.IsNaN(value) && (colouring.Urgent >> kind & 1) != 0 ? scale.ValueAt(0.015) : value;

    private double Value(double[] values, Quantity quantity) => quantity.Factor * values[columns.IndexOf(quantity.Column)];

    private Scale ScaleOf(Quantity quantity)
    {
        var values = kept.SelectMany(points => points).Select(point => Value(point.Values, quantity));
        return PlotAxes.IsSampledByLogarithm(Source.Study.Plan, quantity.Name) && !Request.Limits.ContainsKey(quantity.Name)
            ? Scale.Around(quantity.Label, values, logarithmic: true)
            : ScaleFor(quantity.Label, [quantity.Name], values);
    }

    private Quantity Find(string name) => slicing.X!.Axis.Names.Contains(name)
        ? new Quantity(name, Source.Run.Points.Axis(name)!, Wording.Axis(Source.Study, name), name)
        : Source.Find(name);
}
