using ScottPlot;
using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Each treatment's response relative to the control: as lines along an axis if there is one, and otherwise as bars.
/// </summary>
internal sealed class EffectsPicture : Picture
{
    private const string Interaction = "interaction";

    private readonly Dimension cases;
    private readonly Slicing slicing;
    private readonly Quantity[] quantities;

    private readonly HashSet<PointOutcome> unsettled = [];

    /// <summary>The points whose numbers are no result, and so give no response.</summary>
    private readonly HashSet<long> undecided = [];

    public EffectsPicture(Source source, PlotRequest request)
        : base(source, request)
    {
        cases = source.Dimensions[^1];

        // Cases are the fastest axis, so slicing at the first one leaves a slice for each whole set of them.
        var everyCase = request with { At = new Dictionary<int, long[]>(request.At) { [cases.Index] = [0] } };
        slicing = new Slicing(source, everyCase, source.Across(request), unstated: cases);
        quantities = [.. Shown(shared: false).Select(group => group[0])];
    }

    public override void Add(PointRows rows) => AxisMarks.Visit(slicing, rows, (_, row, _) =>
    {
        for (var member = row; member < row + cases.Count; member++)
        {
            if (Outcomes[rows.Outcomes[member]] is { IsUnsettled: true } outcome)
            {
                unsettled.Add(outcome);
                undecided.UnionWith(outcome.Regime == PointOutcome.Undecided ? [rows.First + member] : []);
            }
        }
    });

    public override Figure Draw()
    {
        var (names, control) = (((CaseAxis)cases.Axis).Cases, Source.Study.Effects!.Control);
        string[] treatments =
        [
            .. (Request.At.GetValueOrDefault(cases.Index)?.Select(at => names[(int)at]) ?? names).Where(name => name != control),
            .. Source.Study.Effects is { Both: not null, Trait: not null, Density: not null }
                ? [Interaction]
                : Array.Empty<string>(),
        ];
        var most = slicing.X is null ? PlotRequest.MostPanels : PlotRequest.MostSeries;
        var x = slicing.X is null ? new Scale("", -1, 1) : ScaleFor(slicing.X);
        var traces = Read([.. treatments.Take(most)], x);
        string[] labels = [.. treatments.Take(most).Select(name => Wording.Case(Source.Study, name))];

        var aspect = slicing.X is null ? Bars.AspectFor(labels.Length, ColumnsFor(quantities.Length, slicing)) : LineAspect;
        var (figure, order) = Arrange(quantities.Length, slicing, aspect);
        figure.Notes.Insert(0, $"Response = value / control − 1. Control: {Wording.Case(Source.Study, control)}.");
        figure.NoteIf(treatments.Length > most, $"Shows {most} of {treatments.Length} treatments.");
        figure.Notes.AddRange(unsettled.Select(outcome => $"Some points are {outcome.Text}, and have no response."));
        NoteOmittedVariables(figure);
        foreach (var (group, slice) in order)
        {
            var label = LabelOf(group, $"Response: {quantities[group].Label}");
            var values = traces[group].SelectMany(all => all).SelectMany(trace => trace.Points()).Select(point => point.Y);
            var (title, shown) = (slicing.Panels[slice], traces[group][slice]);
            var y = ScaleFor(label, [quantities[group].Name], values.Append(0));
            figure.Panels.Add(slicing.X is null
                ? Bars.Draw(title, Bars.ScaleFor(label, values), [.. labels.Zip(shown, BarOf)])
                : Lines(figure, new Panel(title, x, y), labels, shown));
        }

        return figure;
    }

    private NamedBar BarOf(string name, Trace trace) => new(name, trace.Start ?? double.NaN, Look.Series(0, name));

    private Panel Lines(Figure figure, Panel panel, string[] labels, Trace[] traces)
    {
        panel.Line([new Coordinates(panel.X.Min, 0), new Coordinates(panel.X.Max, 0)], new Pen(Hue.Undecided, 0.8f));
        foreach (var (label, trace, colour) in labels.Zip(traces, labels.Select((label, place) => Look.Series(place, label))))
        {
            new SeriesLine(panel, trace.Points(), slicing.X).Draw(new Pen(colour));
            figure.Key.Line(label, new Pen(colour));
        }

        return panel;
    }

    private bool RestsOnUndecided(long point, string treatment) => undecided.Count > 0 && ((CaseAxis)cases.Axis).Cases.Index()
        .Any(one => undecided.Contains(point - point % cases.Count + one.Index)
            && (treatment == Interaction || one.Item == treatment || one.Item == Source.Study.Effects!.Control));

    /// <summary>By quantity, slice and treatment.</summary>
    private Trace[][][] Read(string[] treatments, Scale x)
    {
        var (table, labels) = (Source.Run.Table("effects")!, Source.Run.Labels);
        Trace[][][] traces =
            [.. quantities.Select(_ => slicing.Slices.Select(_ => Array.ConvertAll(treatments, _ => new Trace(x))).ToArray())];
        var quantityCodes = Array.ConvertAll(quantities, quantity => labels.Code(quantity.Column.Name));
        var treatmentCodes = Array.ConvertAll(treatments, name => labels.Code(name));
        foreach (var batch in Source.Read(
            table, table.Find("point")!, table.Axis(AxisColumns.Cases)!, table.Result("quantity")!, table.Result("response")!))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                var point = (long)batch[0][row];
                var slice = slicing.SliceOf(point - point % cases.Count);
                var group = Array.IndexOf(quantityCodes, batch[2][row]);
                var treatment = Array.IndexOf(treatmentCodes, batch[1][row]);
                if (slice >= 0 && group >= 0 && treatment >= 0)
                {
                    var response = RestsOnUndecided(point, treatments[treatment]) ? double.NaN : batch[3][row];
                    traces[group][slice][treatment].Add(slicing.X?.Value(slicing.X.PositionOf(point)) ?? 0, response, 0);
                }
            }
        }

        return traces;
    }
}
