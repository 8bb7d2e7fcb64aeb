using ScottPlot;
using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Each treatment's response relative to the control: as lines along an axis if there is one, and otherwise as bars.
/// </summary>
internal sealed class EffectsPicture : Picture
{
    private const string Interaction = "interaction";

    private readonly Dimension cases;
    private readonly IReadOnlyList<string> caseNames;
    private readonly Slicing slicing;
    private readonly Quantity[] quantities;
    private readonly HashSet<PointOutcome> unsettled = [];

    /// <summary>The points whose numbers are no result, and so give no response.</summary>
    private readonly HashSet<long> undecided = [];

    public EffectsPicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        cases = source.Dimensions[^1];
        caseNames = ((CaseAxis)cases.Axis).Cases;

        // Cases are the fastest axis, so slicing at the first one leaves a slice for each whole set of them.
        var everyCase = request with { At = new Dictionary<int, long[]>(request.At) { [cases.Index] = [0] } };
        slicing = new Slicing(source, everyCase, source.Across(request), unstated: cases);
        quantities = [.. Shown(shared: false).Select(group => group[0])];
    }

    public override void Add(PointRows rows) => slicing.Visit(rows, (_, row, _) =>
    {
        for (var member = row; member < row + cases.Count; member++)
        {
            if (Outcomes[rows.Outcomes[member]] is { IsUnsettled: true } outcome)
            {
                unsettled.Add(outcome);
                if (outcome.Regime == PointOutcome.Undecided)
                {
                    undecided.Add(rows.First + member);
                }
            }
        }
    });

    public override Figure Draw()
    {
        var treatments = Treatments();
        var most = slicing.X is null ? PlotRequest.MostPanels : PlotRequest.MostSeries;
        var x = slicing.X is null ? new Scale("", -1, 1) : ScaleFor(slicing.X);
        var traces = Read([.. treatments.Take(most)], x);
        string[] labels = [.. treatments.Take(most).Select(name => Wording.Case(Source.Study, name))];

        var columns = ColumnsFor(quantities.Length, slicing);
        var aspect = slicing.X is null ? Bars.AspectFor(labels.Length, columns) : LineAspect;
        var (figure, order) = Arrange(quantities.Length, slicing, aspect);
        var control = Wording.Case(Source.Study, Source.Study.Effects!.Control);
        figure.Notes.Insert(0, $"Response = value / control − 1. Control: {control}.");
        figure.NoteIf(treatments.Count > most, $"Shows {most} of {treatments.Count} treatments.");
        figure.Notes.AddRange(unsettled.Select(outcome => $"Some points are {outcome.Text}, and have no response."));
        NoteOmittedVariables(figure);
        foreach (var (group, slice) in order)
        {
            var label = LabelOf(group, $"Response: {quantities[group].Label}");
            var values = traces[group].SelectMany(ofSlice => ofSlice)
                .SelectMany(trace => trace.Points())
                .Select(point => point.Y);
            var title = slicing.Panels[slice];
            var shown = traces[group][slice];
            var y = ScaleFor(label, [quantities[group].Name], values.Append(0));
            figure.Panels.Add(slicing.X is null
                ? Bars.Draw(title, Bars.ScaleFor(label, values), [.. labels.Zip(shown, BarOf)])
                : Lines(figure, new Panel(title, x, y), labels, shown));
        }

        return figure;
    }

    /// <summary>The cases other than the control, and their interaction if the study names all that it needs.</summary>
    private List<string> Treatments()
    {
        var effects = Source.Study.Effects!;
        var chosen = Request.At.GetValueOrDefault(cases.Index)?.Select(at => caseNames[(int)at]) ?? caseNames;
        var treatments = chosen.Where(name => name != effects.Control).ToList();
        if (effects is { Both: not null, Trait: not null, Density: not null })
        {
            treatments.Add(Interaction);
        }

        return treatments;
    }

    private NamedBar BarOf(string name, Trace trace) => new(name, trace.Start ?? double.NaN, Look.Series(0, name));

    private Panel Lines(Figure figure, Panel panel, string[] labels, Trace[] traces)
    {
        panel.Line([new Coordinates(panel.X.Min, 0), new Coordinates(panel.X.Max, 0)], new Pen(Hue.Undecided, 0.8f));
        foreach (var (place, label) in labels.Index())
        {
            var pen = new Pen(Look.Series(place, label));
            new SeriesLine(panel, traces[place].Points(), slicing.X).Draw(pen);
            figure.Key.Line(label, pen);
        }

        return panel;
    }

    /// <summary>
    /// Whether a response was worked out from a case that is undecided at the same place of the grid.
    /// </summary>
    private bool RestsOnUndecided(long point, string treatment)
    {
        var control = Source.Study.Effects!.Control;
        bool IsUsed(string name) => treatment == Interaction || name == treatment || name == control;
        var first = point - point % cases.Count;
        return undecided.Count > 0
            && caseNames.Index().Any(one => undecided.Contains(first + one.Index) && IsUsed(one.Item));
    }

    /// <summary>By quantity, slice and treatment.</summary>
    private Trace[][][] Read(string[] treatments, Scale x)
    {
        Trace[] OfTreatments() => Array.ConvertAll(treatments, _ => new Trace(x));
        Trace[][][] traces = [.. quantities.Select(_ => slicing.Slices.Select(_ => OfTreatments()).ToArray())];
        var labels = Source.Run.Labels;
        var quantityCodes = Array.ConvertAll(quantities, quantity => labels.Code(quantity.Column.Name));
        var treatmentCodes = Array.ConvertAll(treatments, name => labels.Code(name));
        var table = Source.Run.Table("effects")!;
        StoredColumn[] columns =
        [
            table.Find("point")!, table.Axis(AxisColumns.Cases)!, table.Result("quantity")!, table.Result("response")!,
        ];
        foreach (var batch in Source.Read(table, columns))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                var point = (long)batch[0][row];
                var slice = slicing.SliceOf(point - point % cases.Count);
                var group = Array.IndexOf(quantityCodes, batch[2][row]);
                var treatment = Array.IndexOf(treatmentCodes, batch[1][row]);
                if (slice >= 0 && group >= 0 && treatment >= 0)
                {
                    var at = slicing.X?.Value(slicing.X.PositionOf(point)) ?? 0;
                    var response = RestsOnUndecided(point, treatments[treatment]) ? double.NaN : batch[3][row];
                    traces[group][slice][treatment].Add(at, response, 0);
                }
            }
        }

        return traces;
    }
}
