using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Effects;

/// <summary>Compares every case with the control at each grid point, for every column of measured numbers.</summary>
internal static class EffectsTable
{
    public const string Name = "effects";
    public const string Interaction = "interaction";

    public static void Write(StoredRun run, EffectsRequest request, CancellationToken cancellation)
    {
        var plan = run.Study.Plan;
        List<string> cases = [.. ((CaseAxis)plan.Axes[^1]).Cases];
        StoredColumn[] axes = [.. run.Points.Columns.Where(column => column.Axis is not (null or AxisColumns.Cases))];
        StoredColumn[] quantities = [.. run.Points.Columns.Where(column => column is { Axis: null, Kind: ColumnKind.Number })];
        using var table = run.CreateTable(Name,
        [
            AxisColumns.Point,
            .. AxisColumns.Of(run.Study)[..^1],
            ResultColumn.Labels("case", [.. cases, Interaction]) with { Axis = AxisColumns.Cases },
            ResultColumn.Labels("quantity", [.. quantities.Select(column => column.Name)]),
            new ResultColumn("response"),
        ]);

        var control = cases.IndexOf(request.Control);
        var split = request is { Both: not null, Trait: not null, Density: not null }
            ? (Both: cases.IndexOf(request.Both), Trait: cases.IndexOf(request.Trait), Density: cases.IndexOf(request.Density))
            : default((int Both, int Trait, int Density)?);
        var row = new double[axes.Length + 4];
        var firstPoint = 0L;
        foreach (var batch in run.Read(run.Points, [.. axes, .. quantities]))
        {
            cancellation.ThrowIfCancellationRequested();
            for (var group = 0; group < batch.Count; group += cases.Count)
            {
                for (var axis = 0; axis < axes.Length; axis++)
                {
                    row[1 + axis] = batch.Columns[axis][group];
                }

                for (var treatment = 0; treatment < cases.Count; treatment++)
                {
                    if (treatment != control)
                    {
                        Add(treatment, treatment, null);
                    }
                }

                if (split is var (both, trait, density))
                {
                    Add(cases.Count, both, (trait, density));
                }

                void Add(int label, int treatment, (int, int)? less)
                {
                    (row[0], row[^3]) = (firstPoint + group + treatment, label);
                    for (var quantity = 0; quantity < quantities.Length; quantity++)
                    {
                        var values = batch[axes.Length + quantity].Slice(group, cases.Count);
                        var parts = less is var (a, b) ? Response(values[a], values[control]) + Response(values[b], values[control]) : 0;
                        (row[^2], row[^1]) = (quantity, Response(values[treatment], values[control]) - parts);
                        table.AppendRow(row);
                    }
                }
            }

            firstPoint += batch.Count;
        }

        table.Commit();
    }

    /// <summary>Subtracting first keeps the digits of a small response.</summary>
    private static double Response(double value, double control) =>
        (value - control) / control is var response && double.IsFinite(response) ? response : double.NaN;
}
