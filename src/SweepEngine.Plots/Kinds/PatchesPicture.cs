using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Every element of an indexed variable as a row of colour: through time if there are samples, and otherwise along an
/// axis.
/// </summary>
internal sealed class PatchesPicture : ElementsPicture
{
    private const int Width = 720;

    /// <summary>A panel has about so many pixels up its side, so more elements than this share rows.</summary>
    private const int MostRows = 512;

    private readonly StoredTable? samples;
    private readonly Slicing slicing;
    private readonly SinglePoints points;
    private readonly Quantity[][] elements;
    private readonly Scale x;

    /// <summary>By family and slice.</summary>
    private readonly Strips[][] strips;

    public PatchesPicture(PlotSource source, PlotRequest request)
        : base(source, request, ReportedFamilies.Of(source.Study))
    {
        var study = source.Study;
        samples = ReportedFamilies.IsOverTime(study, request.X) ? source.Run.Table("samples") : null;
        var across = samples is null ? source.Across(request) : null;
        slicing = new Slicing(source, request, across, mostPanels: MostColumns);
        points = new SinglePoints(source, slicing, []);
        elements = Array.ConvertAll(
            Families, family => family.Elements.Select(name => source.Find(name, table: samples)).ToArray());
        x = samples is null
            ? slicing.X!.Scale()
            : ScaleFor(Wording.Column(study, "t"), ["t"], study.Time.Samples!, margin: 0);
        strips = Array.ConvertAll(
            elements, rows => slicing.Slices.Select(_ => new Strips(rows.Length, MostRows, Width)).ToArray());
    }

    public override IEnumerable<StoredColumn> Columns =>
        samples is null ? elements.SelectMany(rows => rows).Select(quantity => quantity.Column) : [];

    public override void Add(PointRows rows)
    {
        if (samples is not null)
        {
            points.Add(rows);
            return;
        }

        var values = Array.ConvertAll(elements, family => Array.ConvertAll(family, one => rows.Values[one.Column]));
        slicing.Visit(rows, (slice, row, at) =>
        {
            var position = x.Position(at);
            var unsettled = Outcomes[rows.Outcomes[row]] is { IsUnsettled: true } outcome ? outcome : null;
            for (var group = 0; group < values.Length; group++)
            {
                strips[group][slice].Add(position, element => values[group][element][row], unsettled);
            }
        });
    }

    public override Figure Draw()
    {
        if (samples is not null)
        {
            ReadSamples(samples);
        }

        var (figure, order) = Arrange(Families.Length, slicing, LineAspect);
        ColourScale ColoursFor(Strips[] own, int group) => ColoursOf(group, own.SelectMany(one => one.Values), figure);
        var colours = strips.Select(ColoursFor).ToArray();
        figure.NoteIf(
            Array.Exists(elements, rows => rows.Length > MostRows), "A row of colour is the mean of a few neighbours.");
        foreach (var (place, (group, slice)) in order.Index())
        {
            var bar = EndsGroup(figure, order, place) ? colours[group] : null;
            var panel = new Panel(slicing.Panels[slice], x, Along(Families[group])) { Colours = bar };
            var pixels = strips[group][slice].Paint(colours[group], Look.Blank, figure.Key);
            panel.Cells(pixels, Width, new CoordinateRect(0, 1, 0, 1));
            if (samples is not null)
            {
                points.MarkFailures(figure, panel, slice);
            }

            figure.Panels.Add(panel);
        }

        return figure;
    }

    private void ReadSamples(StoredTable table)
    {
        var columns = elements.SelectMany(family => family).Select(quantity => quantity.Column);
        points.VisitSamples([table.Result("t")!, .. columns], (slice, batch, row) =>
        {
            // The batch has the point, the time, and then each family's elements.
            var position = x.Position(batch[1][row]);
            var first = 2;
            for (var group = 0; group < elements.Length; group++)
            {
                strips[group][slice].Add(position, element => batch.Columns[first + element][row], null);
                first += elements[group].Length;
            }
        });
    }
}
