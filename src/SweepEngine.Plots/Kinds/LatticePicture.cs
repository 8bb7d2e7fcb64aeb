using ScottPlot;
using SweepEngine.Equations.Indexing;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// A variable with two indices as a grid of colour, with the first index across and the second up. It has a panel for
/// each point that is shown or, if that is one point with samples, for each of a few times.
/// </summary>
internal sealed class LatticePicture : ElementsPicture
{
    /// <summary>So many lattices in a row are still large enough to show their patterns.</summary>
    public const int UsualPanels = 4;

    /// <summary>Cells are square, unless a panel's height over its width would then be outside these.</summary>
    private const float FlattestAspect = 0.3f, TallestAspect = 1.5f;

    private readonly StoredTable? samples;
    private readonly SinglePoints points;

    /// <summary>By family, with the last index fastest.</summary>
    private readonly Quantity[][] elements;

    public LatticePicture(PlotSource source, PlotRequest request)
        : base(source, request, ReportedFamilies.Lattices(source.Study))
    {
        var slicing = new Slicing(source, request, mostPanels: MostColumns);
        var isOverTime = slicing.Panels.Count == 1 && ReportedFamilies.IsOverTime(source.Study, null);
        samples = isOverTime ? source.Run.Table("samples") : null;
        Quantity Find(string name) => source.Find(Final(name), table: samples);
        elements = Array.ConvertAll(Families, family => family.Elements.Select(Find).ToArray());
        points = new SinglePoints(source, slicing, samples is null ? AllColumns : []);
    }

    public override IEnumerable<StoredColumn> Columns => points.Columns;

    private IEnumerable<StoredColumn> AllColumns => elements.SelectMany(family => family).Select(one => one.Column);

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var frames = samples is null ? AtPoints() : AtTimes(samples);
        var shape = Families[0].Shape;
        var aspect = Math.Clamp((float)shape[1].Count / shape[0].Count, FlattestAspect, TallestAspect);
        var isOneRow = Families.Length > 1 || frames.Count <= UsualPanels;
        var columns = frames.Count == 1 ? Figure.ColumnsFor(Families.Length)
            : isOneRow ? Math.Min(frames.Count, MostColumns)
            : points.Slicing.Columns;
        var figure = new Figure(Request.Title, columns, aspect);
        figure.Notes.AddRange(points.Slicing.Notes);
        figure.NoteIf(samples is null && Source.Study.Analysis.IsTransient, "At the end of the run.");

        IEnumerable<double> ValuesOf(int group) =>
            frames.Where(frame => frame.Failure is null).SelectMany(frame => frame.Values[group]);
        ColourScale[] bars = [.. Families.Select((_, group) => ColoursOf(group, ValuesOf(group), figure))];
        (int Group, int Panel)[] order =
            [.. Families.SelectMany((_, group) => Enumerable.Range(0, frames.Count).Select(frame => (group, frame)))];
        foreach (var (place, (group, frame)) in order.Index())
        {
            var family = Families[group];
            var panel = new Panel(frames[frame].Title, Side(family, 0), Side(family, 1))
            {
                Colours = EndsGroup(figure, order, place) ? bars[group] : null,
            };
            var pixels = Paint(frames[frame], group, bars[group], figure.Key);
            panel.Cells(pixels, family.Shape[0].Count, new CoordinateRect(0, 1, 0, 1));
            figure.Panels.Add(panel);
        }

        return figure;
    }

    /// <summary>A window's mean would blur a pattern that moves, so a trajectory is shown as it ends.</summary>
    private string Final(string name) => samples is null && Source.Study.Analysis.IsTransient ? $"{name}_final" : name;

    private Scale Side(Family family, int subscript) =>
        Along(new Family(family.Name, [family.Shape[subscript]], [family.Indices[subscript]]));

    private List<Frame> AtPoints()
    {
        Frame At(string title, int slice) => new(
            title,
            Array.ConvertAll(elements, family => Array.ConvertAll(family, one => points.Value(one.Column, slice))),
            points.OutcomeOf(slice) is { IsUnsettled: true } outcome ? outcome : null);
        return [.. points.Slicing.Panels.Select(At)];
    }

    /// <summary>The first and the last samples, and some evenly between.</summary>
    private List<Frame> AtTimes(StoredTable table)
    {
        var times = Source.Study.Time.Samples!;
        var wanted = Enumerable.Range(0, UsualPanels).Select(k => times[k * (times.Count - 1) / (UsualPanels - 1)]);
        var shown = wanted.ToHashSet();
        List<Frame> frames = [];
        points.VisitSamples([table.Result("t")!, .. AllColumns], (_, batch, row) =>
        {
            if (shown.Contains(batch[1][row]))
            {
                // The batch has the point, the time, and then each family's elements.
                var column = 2;
                var values = Array.ConvertAll(elements, all => Array.ConvertAll(all, _ => batch[column++][row]));
                var failure = points.OutcomeOf(0) is { IsUnsettled: true } outcome ? outcome : null;
                var title = $"{Wording.Column(Source.Study, "t")} {Numerals.Text(batch[1][row])}";
                frames.Add(new Frame(title, values, values[0].All(double.IsNaN) ? failure : null));
            }
        });
        return frames;
    }

    /// <summary>Row by row from the top, where the second index is highest.</summary>
    private uint[] Paint(Frame frame, int group, ColourScale colours, Key key)
    {
        var values = frame.Values[group];
        var width = Families[group].Shape[0].Count;
        var height = values.Length / width;
        var pixels = new uint[values.Length];
        for (var element = 0; element < values.Length; element++)
        {
            var (across, up) = Math.DivRem(element, height);
            var colour = Strips.ColourOf(values[element], frame.Failure, colours, Look.Blank, key);
            pixels[(height - 1 - up) * width + across] = colour.ARGB;
        }

        return pixels;
    }

    /// <summary>One point at one time.</summary>
    /// <param name="Title">Says which.</param>
    /// <param name="Values">By family and element.</param>
    /// <param name="Failure">Why it has no result, if it has none.</param>
    private sealed record Frame(string Title, double[][] Values, PointOutcome? Failure);
}
