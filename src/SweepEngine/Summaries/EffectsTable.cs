using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Summaries;

/// <summary>Compares every case with the control at each grid point, for every column of measured numbers.</summary>
internal static class EffectsTable
{
    public const string Name = "effects";
    public const string Interaction = "interaction";

    public static void Write(StoredRun run, EffectsRequest request, CancellationToken cancellation)
    {
        var plan = run.Study.Plan;
        List<string> cases = [.. ((CaseAxis)plan.Axes[^1]).Cases];
        StoredColumn[] axes =
            [.. run.Points.Columns.Where(column => column.Axis is not (null or AxisColumns.Cases or AxisColumns.Text))];
        StoredColumn[] texts = [.. run.Points.Columns.Where(column => column.Axis == AxisColumns.Text)];
        StoredColumn[] quantities = [.. run.Points.Columns.Where(column => column is { Axis: null, Kind: ColumnKind.Number })];
        using var table = run.CreateTable(Name,
        [
            AxisColumns.Point,
            .. AxisColumns.Of(run.Study)[..^1],
            ResultColumn.Labels("case", [.. cases, Interaction]) with { Axis = AxisColumns.Cases },
            ResultColumn.Labels("quantity", [.. quantities.Select(column => column.Name)]),
            new ResultColumn("response"),
            .. texts.Select(text =>
                new ResultColumn(text.Wanted, ColumnKind.Label, code => run.Labels.Text(code)!) { Axis = text.Axis }),
        ]);

        var (control, comparisons) = (cases.IndexOf(request.Control), Comparisons(cases, request));
        var (row, own) = (new double[axes.Length + 4 + texts.Length], axes.Length + 1);
        var firstPoint = 0L;
        foreach (var batch in run.Read(run.Points, [.. axes, .. quantities, .. texts]))
        {
            cancellation.ThrowIfCancellationRequested();
            for (var group = 0; group < batch.Count; group += cases.Count)
            {
                for (var axis = 0; axis < axes.Length; axis++)
                {
                    row[1 + axis] = batch.Columns[axis][group];
                }

                for (var text = 1; text <= texts.Length; text++)
                {
                    row[^text] = batch.Columns[^text][group];
                }

                foreach (var comparison in comparisons)
                {
                    (row[0], row[own]) = (firstPoint + group + comparison.Treatment, comparison.Label);
                    for (var quantity = 0; quantity < quantities.Length; quantity++)
                    {
                        var values = batch[axes.Length + quantity].Slice(group, cases.Count);
                        (row[own + 1], row[own + 2]) = (quantity, comparison.Response(values, values[control]));
                        table.AppendRow(row);
                    }
                }
            }

            firstPoint += batch.Count;
        }

        table.Commit();
    }

    private static Comparison[] Comparisons(List<string> cases, EffectsRequest request)
    {
        var plain = Enumerable.Range(0, cases.Count).Where(at => cases[at] != request.Control)
            .Select(at => new Comparison(at, at, []));
        return request is { Both: { } both, Trait: { } trait, Density: { } density }
            ? [.. plain, new(cases.Count, cases.IndexOf(both), [cases.IndexOf(trait), cases.IndexOf(density)])]
            : [.. plain];
    }

    /// <summary>The response of one case less those of some others, under a code of the <c>case</c> column.</summary>
    private sealed record Comparison(int Label, int Treatment, int[] Less)
    {
        public double Response(ReadOnlySpan<double> values, double control)
        {
            // Subtracting first keeps the digits of a small response.
            var change = values[Treatment] - control;
            foreach (var other in Less)
            {
                change -= values[other] - control;
            }

            return double.IsFinite(change / control) ? change / control : double.NaN;
        }
    }
}
