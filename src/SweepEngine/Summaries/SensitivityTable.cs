using SweepEngine.Analyses.Results;
using SweepEngine.Input;
using SweepEngine.Planning;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Summaries;

/// <summary>
/// Sobol indices from the stored points, read a part at a time. Each combination of the other axes has a sample of its own.
/// </summary>
internal sealed class SensitivityTable
{
    public const string Name = "sensitivity";

    public static readonly string[] Measures = ["first", "first_low", "first_high", "total", "total_low", "total_high"];

    private static readonly string[] Noted = ["quantity", "missing", "samples", "total"];

    private readonly StoredRun run;
    private readonly SampleAxis sample;
    private readonly int cases;
    private readonly StoredColumn[] axes;
    private readonly StoredColumn[] quantities;
    private readonly Stratum?[] strata;

    public SensitivityTable(StoredRun run)
    {
        var plan = run.Study.Plan;
        (this.run, sample) = (run, plan.Axes.OfType<SampleAxis>().Single());
        cases = (int)((plan.Axes[^1] as CaseAxis)?.Count ?? 1);
        axes = [.. run.Points.Columns.Where(column => column.Axis is { } axis && !sample.Names.Contains(axis))];
        var results = run.Points.Columns.Where(column => column.Axis is null).Select(column => column.Wanted).ToList();
        quantities = [.. run.Study.Sensitivity!.Of.Select(name => run.Points.Result(ColumnOf(name, results)!)!).Distinct()];
        strata = new Stratum?[plan.Count / sample.Count];
    }

    /// <exception cref="InputException">The study names something that is no numeric result.</exception>
    public static void Check(StudyDefinition study, ResultTable points)
    {
        var numeric = points.Columns.Where(column => column.Kind != ColumnKind.Label).Select(column => column.Name).ToList();
        if (study.Sensitivity is { BySobol: true } request
            && request.Of.FirstOrDefault(name => ColumnOf(name, numeric) is null) is { } unknown)
        {
            throw study.ErrorAt(["sensitivity", "of"], $"The results have no column of numbers called '{unknown}'."
                + (study.Model.Expressions.ContainsKey(unknown) ? " Add it to 'observe'." : Spelling.Hint(unknown, numeric)));
        }
    }

    /// <summary>What the reader of a finished run's indices has to know.</summary>
    public static List<string> Notes(StoredRun run)
    {
        if (run.Table(Name) is not { } table)
        {
            return [];
        }

        var found = new OrderedDictionary<string, (double Missing, double Fewest, bool IsConstant)>();
        var sample = run.Study.Plan.Axes.OfType<SampleAxis>().Single();
        foreach (var batch in run.Read(table, [.. Noted.Select(name => table.Result(name)!)]))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                var name = run.Labels.Text(batch[0][row])!;
                var (missing, fewest, isConstant) = found.GetValueOrDefault(name, (0, double.PositiveInfinity, false));
                found[name] = (missing + batch[1][row] / sample.Names.Count, Math.Min(fewest, batch[2][row]),
                    isConstant || (batch[2][row] > 1 && double.IsNaN(batch[3][row])));
            }
        }

        var groups = sample.Count / SaltelliSequence.GroupSize(sample.Names.Count);
        return
        [
            .. found.Where(one => one.Value.Missing > 0)
            .GroupBy(one => (Math.Round(one.Value.Missing), one.Value.Fewest), one => one.Key)
                .Select(same => $"{Numbers.Grouped(same.Key.Item1)} of {Numbers.Grouped(run.Study.Plan.Count)} points "
                    + "failed, were "
                    + $"undecided or have no value of {Spelling.List(same)}, which leaves some Sobol indices with "
                    + $"{Numbers.Grouped(same.Key.Fewest)} of {Numbers.Grouped(groups)} samples. "
                        + "They describe only where there is a "
                    + "result, and understate a parameter that decides where that is. The intervals do not cover this bias."),
            .. found.Where(one => one.Value.IsConstant)
                .Select(one => $"Where {one.Key} does not vary over the sample, its Sobol indices are null."),
        ];
    }

    public void Write(CancellationToken cancellation)
    {
        Visit((estimate, member, value) => estimate.Survey(member, value), cancellation);
        Visit((estimate, member, value) => estimate.Add(member, value), cancellation);
        using var table = run.CreateTable(Name,
        [
            AxisColumns.Point,
            .. axes.Select(axis => new ResultColumn(axis.Wanted, axis.Kind, code => run.Labels.Text(code)!) { Axis = axis.Axis }),
            ResultColumn.Labels("quantity", [.. quantities.Select(column => column.Name)]),
            ResultColumn.Labels("parameter", [.. sample.Names.Select(name => run.Points.Axis(name)!.Wanted)]),
            .. Measures.Select(name => new ResultColumn(name)),
            new ResultColumn("samples", ColumnKind.Integer),
            new ResultColumn("missing", ColumnKind.Integer),
        ]);
        foreach (var (point, position, estimates) in strata.OfType<Stratum>())
        {
            foreach (var (quantity, estimate) in estimates.Index())
            {
                foreach (var (parameter, sums) in estimate.Sums.Index())
                {
                    var (first, total) = (sums.First, sums.Total);
                    table.AppendRow([point, .. position, quantity, parameter, first.Value, first.Low, first.High,
                        total.Value, total.Low, total.High, sums.Count, estimate.Missing]);
                }
            }
        }

        table.Commit();
    }

    private static string? ColumnOf(string name, List<string> columns) =>
        columns.Contains(name) ? name : name == Studies.Plots.PlotRequest.Resilience ? null : PlotColumns.Resolve(name, columns);

    private void Visit(Action<SobolEstimate, int, double> visit, CancellationToken cancellation)
    {
        StoredColumn[] regime = run.Points.Result(Tally.Regime) is { } column ? [column] : [];
        var (undecided, size) = (run.Labels.Code("undecided"), SaltelliSequence.GroupSize(sample.Names.Count));
        var point = 0L;
        foreach (var batch in run.Read(run.Points, [.. quantities, .. axes, .. regime]))
        {
            cancellation.ThrowIfCancellationRequested();
            for (var row = 0; row < batch.Count; row++, point++)
            {
                // The cases are the only axis after the sample.
                var (outer, position) = Math.DivRem(point / cases, sample.Count);
                var stratum = strata[outer * cases + point % cases] ??= NewStratum(point, batch, row);
                var isDecided = regime.Length == 0 || batch.Columns[^1][row] != undecided;
                for (var quantity = 0; quantity < quantities.Length; quantity++)
                {
                    var value = batch.Columns[quantity][row];
                    visit(stratum.Estimates[quantity], (int)(position % size),
                        isDecided && double.IsFinite(value) ? value : double.NaN);
                }
            }
        }
    }

    private Stratum NewStratum(long point, ColumnBatch batch, int row) => new(
        point,
        [.. batch.Columns.Skip(quantities.Length).Take(axes.Length).Select(values => values[row])],
        Array.ConvertAll(quantities, _ => new SobolEstimate(sample.Names.Count)));

    /// <summary>One combination of the other axes: its first point, their values, and an estimate for each quantity.</summary>
    private sealed record Stratum(long Point, double[] Position, SobolEstimate[] Estimates);
}
