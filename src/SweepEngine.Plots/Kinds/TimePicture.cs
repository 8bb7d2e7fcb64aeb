using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>Time series, from the <c>samples</c> table.</summary>
internal sealed class TimePicture(PlotSource source, PlotRequest request) : SeriesPicture(source, request)
{
    private readonly SinglePoints points = new(source, new Slicing(source, request), []);

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var table = Source.Run.Table("samples")!;
        var slicing = points.Slicing;
        var groups = Shown(table);
        var quantities = groups.SelectMany(group => group).Distinct().ToList();
        var time = ScaleFor(Wording.Column(Source.Study, "t"), ["t"], Source.Study.Time.Samples!, margin: 0);
        var traces = quantities.ConvertAll(_ => slicing.Slices.Select(_ => new Trace(time)).ToArray());
        var columns = quantities.Select(quantity => quantity.Column);
        points.VisitSamples([table.Result("t")!, .. columns], (slice, batch, row) =>
        {
            for (var column = 0; column < traces.Count; column++)
            {
                traces[column][slice].Add(batch[1][row], batch[2 + column][row], 0);
            }
        });
        Trace TraceOf(Quantity quantity, int slice) => traces[quantities.IndexOf(quantity)][slice];
        return DrawLines(slicing, time, groups, TraceOf, points.MarkFailures);
    }
}
