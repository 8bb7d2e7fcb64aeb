using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;
using SweepEngine.Summaries;

namespace SweepEngine.Plots.Kinds;

/// <summary>Sobol indices with their intervals, the most important parameter first.</summary>
internal sealed class SensitivityPicture(Source source, PlotRequest request) : Picture(source, request)
{
    private const int MostParameters = 15;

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
        var bars = Math.Min(MostParameters, sample.Axis.Names.Count);
        var (figure, order) =
            Arrange(shown.Length, slicing, 1.3f * Bars.AspectFor(Math.Max(3, bars), ColumnsFor(shown.Length, slicing)));
        figure.NoteIf(Request.Show.Count == 0 && all.Length > shown.Length, $"Shows {shown.Length} of {all.Length} quantities.");
        figure.NoteIf(bars < sample.Axis.Names.Count,
            $"Shows the {bars} most important of {sample.Axis.Names.Count} parameters.");
        figure.NoteIf(rows.Exists(row => row.Missing > 0), "Points with no result are left out, which may bias the indices.");
        foreach (var (group, slice) in order)
        {
            var name = LabelOf(group, Wording.Column(Source.Study, shown[group]));
            var title = string.Join(": ", new[] { slicing.Panels[slice], name }.Where(part => part != ""));
            figure.Panels.Add(Draw(figure, title, [.. rows.Where(row => row.Quantity == shown[group] && row.Slice == slice)
                .OrderByDescending(row => row.Values[3]).Take(bars)]));
        }

        return figure;
    }

    private Panel Draw(Figure figure, string title, IndexRow[] rows)
    {
        var x = Scale.Around("Share of the variance", rows.SelectMany(row => row.Values).Concat([0, 1]), margin: 0.02);
        string[] names =
            [.. rows.Reverse().Select(row => TextStyle.Small.Fit(Wording.Variable(Source.Study, row.Parameter), 260))];
        var panel = new Panel(title, x, Scale.Of("", names.Length > 0 ? names : [""]));
        var (zero, half, ink) = (x.Position(0), 0.17 / Math.Max(1, rows.Length), new Pen(Hue.Ink, 1.1f));
        foreach (var (kind, text) in ((string[])["first-order (alone)", "total (with interactions)"]).Index())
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

        if (rows.All(row => double.IsNaN(row.Values[3])))
        {
            panel.Captions.Add("no indices", [new(0.5, 0.5)]);
        }

        panel.PlacedLine([new(zero, 0), new(zero, 1)], new Pen(Hue.Ink, 0.8f));
        figure.Key.Line("95% interval", ink);
        return panel;
    }

    private List<IndexRow> Read(Slicing slicing)
    {
        var (table, labels, rows) = (Source.Run.Table(SensitivityTable.Name)!, Source.Run.Labels, new List<IndexRow>());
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

    private sealed record IndexRow(int Slice, string Quantity, string Parameter, double Missing, double[] Values);
}
