using ScottPlot;
using SweepEngine.Equations.Indexing;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Every element of an indexed variable as a row of colour: through time if there are samples, and otherwise along an
/// axis.
/// </summary>
internal sealed class PatchesPicture : Picture
{
    private const int Width = 720;

    /// <summary>More rows than this have no room for their names, and are numbered as an axis is.</summary>
    private const int MostNamedRows = 24;

    /// <summary>Rows that have only numbers are each labelled up to this many.</summary>
    private const int MostNumberedRows = 10;

    /// <summary>The bar is logarithmic if the largest value is more than so many times the upper quartile.</summary>
    private const double Skewed = 20;

    /// <summary>On a logarithmic bar, as a share of the largest value.</summary>
    private const double SmallestShown = 1e-6;

    private readonly StoredTable? samples;
    private readonly Slicing slicing;
    private readonly SinglePoints points;
    private readonly Family[] families;
    private readonly Quantity[][] elements;
    private readonly Scale x;

    /// <summary>By family and slice.</summary>
    private readonly Strips[][] strips;

    public PatchesPicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        var study = source.Study;
        samples = ReportedFamilies.IsOverTime(study, request.X) ? source.Run.Table("samples") : null;
        var across = samples is null ? source.Across(request) : null;
        slicing = new Slicing(source, request, across, mostPanels: MostColumns);
        points = new SinglePoints(source, slicing, []);
        families = request.Show.Count > 0
            ? [.. request.Show.SelectMany(group => group).Select(name => study.Families[name])]
            : [.. ReportedFamilies.Of(study).Take(DefaultVariables)];
        elements = Array.ConvertAll(
            families, family => family.Elements.Select(name => source.Find(name, table: samples)).ToArray());
        x = samples is null
            ? slicing.X!.Scale()
            : ScaleFor(Wording.Column(study, "t"), ["t"], study.Time.Samples!, margin: 0);
        strips = Array.ConvertAll(
            elements, rows => slicing.Slices.Select(_ => new Strips(rows.Length, Width)).ToArray());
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

        var (figure, order) = Arrange(families.Length, slicing, LineAspect);
        var colours = families.Select((_, group) => ColoursOf(group, figure)).ToArray();
        foreach (var (place, (group, slice)) in order.Index())
        {
            var bar = EndsGroup(figure, order, place) ? colours[group] : null;
            var panel = new Panel(slicing.Panels[slice], x, Rows(families[group])) { Colours = bar };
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

    /// <summary>Logarithmic where the commonest species would leave all the rest in one colour.</summary>
    private ColourScale ColoursOf(int group, Figure figure)
    {
        var name = families[group].Name;
        double[] values = [.. strips[group].SelectMany(one => one.Values).Where(double.IsFinite)];
        var label = LabelOf(group, Wording.Variable(Source.Study, name));
        var positive = Array.FindAll(values, value => value > 0);
        Array.Sort(positive);
        var isSkewed = positive.Length > 0
            && values.Min() >= 0
            && positive[positive.Length * 3 / 4] < positive[^1] / Skewed;
        if (Request.Limits.ContainsKey(name) || !isSkewed)
        {
            return Look.Bar(ScaleFor(label, [name], values, margin: 0));
        }

        var least = Math.Max(positive[0], positive[^1] * SmallestShown);
        figure.NoteIf(least > positive[0], ColourScale.ClippedNote);
        return Look.Bar(new Scale(label, least, positive[^1], Logarithmic: true));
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

    private Scale Rows(Family family)
    {
        var label = string.Join(", ", family.Indices.Select(index => Wording.Variable(Source.Study, index ?? "")));
        return family.Count <= (family.Shape is [{ IsNamed: false }] ? MostNumberedRows : MostNamedRows)
            ? Scale.Of(label, [.. family.Labels.Select(labels => string.Join(", ", labels))])
            : new Scale(label, 0.5, family.Count + 0.5);
    }
}
