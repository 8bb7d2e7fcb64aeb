using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>A bar for each case or listed value, coloured by its regime.</summary>
internal sealed class BarsPicture : Picture
{
    private readonly Slicing slicing;
    private readonly Quantity[] quantities;
    private readonly SinglePoints points;
    private readonly PointOutcome[] outcomes;

    public BarsPicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        slicing = new Slicing(source, request, mostPanels: PlotRequest.MostPanels);
        quantities = [.. Shown(shared: false).Select(group => group[0])];
        points = new SinglePoints(source, slicing, quantities.Select(quantity => quantity.Column));
        outcomes = PointOutcome.Recoloured(source.Census.Outcomes, Look, inOrder: true);
    }

    public override IEnumerable<StoredColumn> Columns => points.Columns;

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var columns = Figure.ColumnsFor(quantities.Length);
        var figure = new Figure(Request.Title, columns, Bars.AspectFor(slicing.Slices.Count, columns));
        figure.Notes.AddRange(slicing.Notes);
        NoteOmittedVariables(figure);
        foreach (var (group, quantity) in quantities.Index())
        {
            NamedBar[] bars = [.. slicing.Panels.Select((name, slice) => BarOf(quantity, name, slice))];
            var scale = Bars.ScaleFor(LabelOf(group, quantity.Label), bars.Select(bar => bar.Value));
            figure.Panels.Add(Bars.Draw("", scale, bars));
        }

        var shown = slicing.Slices.Select(slice => OutcomeOf(slice.Index))
            .Where(outcome => outcome.Regime != PointOutcome.Plain);
        foreach (var outcome in outcomes.Intersect(shown))
        {
            figure.Key.Patch(outcome.Text, outcome.Colour);
        }

        return figure;
    }

    private PointOutcome OutcomeOf(int slice) => outcomes[Source.Census.Outcomes.IndexOf(points.OutcomeOf(slice))];

    private NamedBar BarOf(Quantity quantity, string name, int slice)
    {
        var outcome = OutcomeOf(slice);
        return quantity.Covers(outcome)
            ? new NamedBar(name, quantity.Factor * points.Value(quantity.Column, slice), outcome.Colour)
            : new NamedBar(name, double.NaN, outcome.Colour, outcome.Regime);
    }
}
