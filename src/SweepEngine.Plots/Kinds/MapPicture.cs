using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Results;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>Regimes, hydra zones or any number over two axes, with boundaries and isoclines.</summary>
internal sealed class MapPicture : Picture
{
    private const float Aspect = 0.8f;

    private readonly Slicing slicing;
    private readonly Layer[] layers;
    private readonly Scale x;
    private readonly Scale y;

    public MapPicture(Source source, PlotRequest request)
        : base(source, request)
    {
        slicing = new Slicing(source, request, source.Across(request), source.Of(PlotAxes.Up(source.Study.Plan, request)));
        (x, y) = (CellScale(slicing.X!), CellScale(slicing.Y!));
        var shown = Shown(shared: false);
        var width = Figure.PanelWidth(ColumnsFor(shown.Length, slicing));
        Binning columns = new(slicing.X, width), rows = new(slicing.Y, (int)(width * Aspect));
        layers = [.. from quantity in shown.Select(one => one[0])
                     let colouring = new Colouring(quantity, Outcomes)
                     select new Layer(
                         quantity, colouring, [.. slicing.Slices.Select(_ => new Raster(columns, rows, colouring.HasBar))])];
    }

    public override IEnumerable<StoredColumn> Columns => layers.Select(layer => layer.Quantity.Column);

    public override void Add(PointRows rows)
    {
        foreach (var slice in slicing.Slices)
        {
            foreach (var run in slicing.Runs(slice, rows))
            {
                Array.ForEach(layers, layer => layer.Add(layer.Rasters[slice.Index], rows, run));
            }
        }
    }

    public override Figure Draw()
    {
        var (figure, order) = Arrange(layers.Length, slicing, Aspect);
        NoteOmittedVariables(figure);
        var colours = layers.Select((layer, group) => ColoursOf(layer, group, figure)).ToArray();
        Array.ForEach(layers, layer => Explain(layer, figure.Key));
        var curves = Curves.Read(Source, slicing, figure.Notes).ToLookup(curve => curve.Slice);
        foreach (var (place, (group, slice)) in order.Index())
        {
            var layer = layers[group];
            var name = IsTitled(layer) ? LabelOf(group, layer.Quantity.Label) : "";
            var title = string.Join(": ", new[] { slicing.Panels[slice], name }.Where(part => part != ""));
            var endsGroup = (place + 1) % figure.Columns == 0 || place + 1 == order.Length || order[place + 1].Group != group;
            var panel = new Panel(title, x, y) { Colours = endsGroup ? colours[group] : null };
            Paint(panel, layer.Rasters[slice], layer.Colouring, colours[group]);
            MapLines.Isoclines(panel, figure.Key, curves[slice], layer.Quantity, layer.Rasters[slice], colours[group]?.Scale);
            MapLines.Boundaries(panel, figure.Key, curves[slice], layer.Quantity);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    // A list's values need not be evenly spaced or in order, so each gets a cell of the same width.
    private static Scale CellScale(Dimension along) => along.IsRange
        ? along.Scale()
        : Scale.Of(along.Label, [.. along.Spread(int.MaxValue).Select(position => Numerals.Text(along.Value(position)))]);

    private static void Explain(Layer layer, Key key)
    {
        var used = layer.Rasters.SelectMany(raster => raster.Classes).Distinct().Order()
            .Where(kind => !layer.Colouring.IsMeasured(kind));
        foreach (var (text, colour) in used.Select(kind => layer.Colouring.Classes[kind]))
        {
            key.Patch(text, colour);
        }
    }

    // A few huge values, as beside a pole, would leave the rest of the map in one colour.
    private static Scale WithoutOutliers(Scale whole, Layer layer)
    {
        double[] sample = [.. layer.Rasters.SelectMany(raster => raster.Sample(5000))
            .Where(value => !double.IsNaN(whole.Position(value)))];
        Array.Sort(sample);
        var (low, high) = sample.Length < 100
            ? (whole.Min, whole.Max)
            : (sample[sample.Length / 100], sample[^(1 + sample.Length / 100)]);
        return whole.Position(high) - whole.Position(low) is > 0 and < 0.1 && high - low > 1e-6 * Math.Abs(high)
            ? whole with { Min = low, Max = high }
            : whole;
    }

    private static void Paint(Panel panel, Raster raster, Colouring colouring, ColourScale? colours)
    {
        var (width, height, values) = (raster.X.Count, raster.Y.Count, raster.Standouts());
        var pixels = new uint[width * height];
        for (var cell = 0; cell < pixels.Length; cell++)
        {
            var kind = raster.ClassAt(cell, colouring.Urgent);
            var colour = colouring.IsMeasured(kind) ? colours!.Of(values[cell]) : colouring.Classes[kind].Colour;
            pixels[(height - 1 - cell / width) * width + cell % width] = colour.ARGB;
        }

        var (across, up) = (raster.X.Overhang, raster.Y.Overhang);
        panel.Cells(pixels, width, new CoordinateRect(-across, 1 + across, -up, 1 + up));
    }

    // Between two maps, the label of one's colour bar would be read as the other's axis.
    private bool IsTitled(Layer layer) => layer.Quantity.Column.Kind == ColumnKind.Flag
        || (layer.Colouring.HasBar && layers.Length > 1 && slicing.Panels.Count is 1 or > 6);

    private ColourScale? ColoursOf(Layer layer, int group, Figure figure)
    {
        double[] extremes = [.. layer.Rasters.SelectMany(raster => raster.Extremes()).Where(double.IsFinite)];
        if (extremes.Length == 0)
        {
            return null;
        }

        var label = IsTitled(layer) ? "" : LabelOf(group, layer.Quantity.Label);
        var scale = ScaleFor(label, [layer.Quantity.Name], extremes, margin: 0);
        scale = Request.Limits.ContainsKey(layer.Quantity.Name) ? scale : WithoutOutliers(scale, layer);
        if (extremes.Any(value => scale.Position(value) is not (>= -1e-9 and <= 1 + 1e-9)))
        {
            figure.Notes.Add("Values beyond a colour bar take the colour of its end.");
        }

        return new ColourScale(scale);
    }

    private sealed record Layer(Quantity Quantity, Colouring Colouring, Raster[] Rasters)
    {
        public void Add(Raster raster, PointRows rows, RowRun run)
        {
            var (values, outcomes) = (rows.Values[Quantity.Column], rows.Outcomes);
            for (int step = 0, row = run.Row; step < run.Count; step++, row += run.Step)
            {
                var (cell, kind) = (raster.Cell(run, step), Colouring.ClassOf(outcomes[row], values[row]));
                raster.Add(cell, kind);
                if (Colouring.IsMeasured(kind))
                {
                    raster.AddValue(cell, Quantity.Factor * values[row]);
                }
            }
        }
    }
}
