using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;
using SweepEngine.Summaries;

namespace SweepEngine.Plots.Kinds;

/// <summary>Sobol indices with their intervals, the most important parameter first.</summary>
internal sealed class SensitivityPicture(PlotSource source, PlotRequest request) : Picture(source, request)
{
    private const int MostParameters = 15;

    /// <summary>
    /// The two indices, in the order of the table, where each has an estimate and then its interval's ends.
    /// </summary>
    private static readonly string[] Indices = ["first-order (alone)", "total (with interactions)"];

    public override void Add(PointRows rows)
    {
    }

    public override Figure Draw()
    {
        var sample = Source.Dimensions.First(axis => axis.Axis is SampleAxis);
        var whole = Request with { At = new Dictionary<int, long[]>(Request.At) { [sample.Index] = [0] } };
        var slicing = new Slicing(Source, whole, unstated: sample);
        var rows = Read(slicing);
        string[] all = [.. rows.Select(row => row.Quantity).Distinct()];
        string[] shown = Request.Show.Count == 0
            ? [.. all.Take(DefaultVariables)]
            : [.. Request.Show.SelectMany(group => group).Select(name => Source.Find(name).Column.Name)];
        var parameters = sample.Axis.Names.Count;
        var bars = Math.Min(MostParameters, parameters);
        var aspect = 1.3f * Bars.AspectFor(Math.Max(3, bars), ColumnsFor(shown.Length, slicing));
        var (figure, order) = Arrange(shown.Length, slicing, aspect);
        var omitsQuantities = Request.Show.Count == 0 && all.Length > shown.Length;
        figure.NoteIf(omitsQuantities, $"Shows {shown.Length} of {all.Length} quantities.");
        figure.NoteIf(bars < parameters, $"Shows the {bars} most important of {parameters} parameters.");
        figure.NoteIf(
            rows.Exists(row => row.Missing > 0), "Points with no result are left out, which may bias the indices.");
        foreach (var (group, slice) in order)
        {
            var title = Titled(slicing.Panels[slice], LabelOf(group, Wording.Column(Source.Study, shown[group])));
            var ranked = rows.Where(row => row.Quantity == shown[group] && row.Slice == slice)
                .OrderByDescending(row => row.Total);
            figure.Panels.Add(Draw(figure, title, [.. ranked.Take(bars)]));
        }

        return figure;
    }

    private Panel Draw(Figure figure, string title, IndexRow[] rows)
    {
        var values = rows.SelectMany(row => row.Values).Concat([0, 1]);
        var x = Scale.Around("Share of the variance", values, margin: 0.02);
        string[] names = [.. rows.Reverse().Select(row => Bars.Fitted(Wording.Variable(Source.Study, row.Parameter)))];
        var panel = new Panel(title, x, Scale.Of("", names.Length > 0 ? names : [""]));
        var zero = x.Position(0);
        var half = 0.17 / Math.Max(1, rows.Length);
        var ink = new Pen(Hue.Ink, 1.1f);
        foreach (var (kind, text) in Indices.Index())
        {
            var colour = Look.Series(kind, SensitivityTable.Measures[3 * kind]);
            figure.Key.Patch(text, colour);
            foreach (var (place, row) in rows.Index().Where(row => !double.IsNaN(row.Item.Values[3 * kind])))
            {
                var middle = 1 - (place + 0.5) / rows.Length + (kind == 0 ? half : -half);
                double[] at = [.. row.Values.Skip(3 * kind).Take(3).Select(x.Position)];
                panel.Box(zero, at[0], middle - half, middle + half, colour);
                panel.PlacedLine([new(at[1], middle), new(at[2], middle)], ink);
            }
        }

        if (rows.All(row => double.IsNaN(row.Total)))
        {
            panel.Captions.Add("no indices", [new(0.5, 0.5)]);
        }

        panel.PlacedLine([new(zero, 0), new(zero, 1)], new Pen(Hue.Ink, 0.8f));
        figure.Key.Line("95% interval", ink);
        return panel;
    }

    private List<IndexRow> Read(Slicing slicing)
    {
        var table = Source.Run.Table(SensitivityTable.Name)!;
        var labels = Source.Run.Labels;
        var rows = new List<IndexRow>();
        string[] read = ["point", "quantity", "parameter", "missing", .. SensitivityTable.Measures];
        foreach (var batch in Source.Read(table, [.. read.Select(name => table.Result(name)!)]))
        {
            rows.AddRange(
                from row in Enumerable.Range(0, batch.Count)
                let values = Array.ConvertAll(batch.Columns, column => column[row])
                let slice = slicing.SliceOf((long)values[0])
                where slice >= 0
                select new IndexRow(slice, labels.Text(values[1])!, labels.Text(values[2])!, values[3], values[4..]));
        }

        return rows;
    }

    private sealed record IndexRow(int Slice, string Quantity, string Parameter, double Missing, double[] Values)
    {
        /// <summary>The estimate of the total index.</summary>
        public double Total => Values[3];
    }
}
