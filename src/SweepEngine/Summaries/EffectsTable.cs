using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Summaries;

/// <summary>
/// Compares every case with the control at each point of the other axes, for every column of measured numbers. The
/// response is (treatment - control) / control.
/// </summary>
internal static class EffectsTable
{
    public const string Name = "effects";
    public const string Interaction = "interaction";

    public static void Write(StoredRun run, EffectsRequest request, CancellationToken cancellation)
    {
        List<string> cases = [.. ((CaseAxis)run.Study.Plan.Axes[^1]).Cases];
        var stored = run.Points.Columns;
        StoredColumn[] axes = [.. stored.Where(one => one.Axis is not (null or AxisColumns.Cases or AxisColumns.Text))];
        StoredColumn[] texts = [.. stored.Where(one => one.Axis == AxisColumns.Text)];
        StoredColumn[] quantities = [.. stored.Where(one => one is { Axis: null, Kind: ColumnKind.Number })];
        ResultColumn Copied(StoredColumn text) =>
            new(text.Wanted, ColumnKind.Label, code => run.Labels.Text(code)!) { Axis = text.Axis };

        using var table = run.CreateTable(Name,
        [
            AxisColumns.Point,
            .. AxisColumns.Of(run.Study)[..^1],
            ResultColumn.Labels("case", [.. cases, Interaction]) with { Axis = AxisColumns.Cases },
            ResultColumn.Labels("quantity", [.. quantities.Select(column => column.Name)]),
            new ResultColumn("response"),
            .. texts.Select(Copied),
        ]);

        var caseColumn = 1 + axes.Length;
        var quantityColumn = caseColumn + 1;
        var responseColumn = caseColumn + 2;
        var row = new double[responseColumn + 1 + texts.Length];
        var control = cases.IndexOf(request.Control);
        var contrasts = Contrasts(cases, request);
        var firstPoint = 0L;
        foreach (var batch in run.Read(run.Points, [.. axes, .. quantities, .. texts]))
        {
            // The cases are the last axis, and a stored part never splits a group of them.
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

                foreach (var contrast in contrasts)
                {
                    row[0] = firstPoint + group + contrast.Treatment;
                    row[caseColumn] = contrast.Code;
                    for (var quantity = 0; quantity < quantities.Length; quantity++)
                    {
                        var values = batch[axes.Length + quantity].Slice(group, cases.Count);
                        row[quantityColumn] = quantity;
                        row[responseColumn] = contrast.Response(values, values[control]);
                        table.AppendRow(row);
                    }
                }
            }

            firstPoint += batch.Count;
        }

        table.Commit();
    }

    private static List<Contrast> Contrasts(List<string> cases, EffectsRequest request)
    {
        var contrasts = new List<Contrast>();
        for (var i = 0; i < cases.Count; i++)
        {
            if (cases[i] != request.Control)
            {
                contrasts.Add(new Contrast(Code: i, Treatment: i, Less: []));
            }
        }

        if (request is { Both: { } both, Trait: { } trait, Density: { } density })
        {
            int[] separately = [cases.IndexOf(trait), cases.IndexOf(density)];
            contrasts.Add(new Contrast(Code: cases.Count, Treatment: cases.IndexOf(both), Less: separately));
        }

        return contrasts;
    }

    /// <summary>The response of one case less those of some others, under a code of the <c>case</c> column.</summary>
    private sealed record Contrast(int Code, int Treatment, int[] Less)
    {
        public double Response(ReadOnlySpan<double> values, double control)
        {
            // Subtracting before dividing keeps the digits of a small response.
            var change = values[Treatment] - control;
            foreach (var other in Less)
            {
                change -= values[other] - control;
            }

            var response = change / control;
            return double.IsFinite(response) ? response : double.NaN;
        }
    }
}
