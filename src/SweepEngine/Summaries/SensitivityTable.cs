using SweepEngine.Analyses.Results;
using SweepEngine.Input;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Summaries;

/// <summary>
/// Sobol indices from the stored points, which are read a part at a time. Each combination of the other axes has a
/// sample of its own.
/// </summary>
internal sealed class SensitivityTable
{
    public const string Name = "sensitivity";

    public static readonly string[] Measures = ["first", "first_low", "first_high", "total", "total_low", "total_high"];

    private readonly StoredRun run;
    private readonly SampleAxis sample;
    private readonly int cases;
    private readonly StoredColumn[] axes;
    private readonly StoredColumn[] quantities;
    private readonly Stratum?[] strata;

    public SensitivityTable(StoredRun run)
    {
        var plan = run.Study.Plan;
        this.run = run;
        sample = plan.Axes.OfType<SampleAxis>().Single();
        cases = (int)((plan.Axes[^1] as CaseAxis)?.Count ?? 1);
        axes = [.. run.Points.Columns.Where(column => column.Axis is { } axis && !sample.Names.Contains(axis))];
        strata = new Stratum?[plan.Count / sample.Count];

        var results = run.Points.Columns.Where(column => column.Axis is null).Select(column => column.Wanted).ToList();
        var asked = run.Study.Sensitivity!.Of.Select(name => run.Points.Result(ColumnOf(name, results)!)!);
        quantities = [.. asked.Distinct()];
    }

    /// <exception cref="InputException">The study names something that is no numeric result.</exception>
    public static void Check(StudyDefinition study, ResultTable points)
    {
        var numeric = points.Columns.Where(one => one.Kind != ColumnKind.Label).Select(one => one.Name).ToList();
        if (study.Sensitivity is { BySobol: true } request
            && request.Of.FirstOrDefault(name => ColumnOf(name, numeric) is null) is { } unknown)
        {
            var isExpression = study.Model.Expressions.ContainsKey(unknown);
            var advice = isExpression ? " Add it to 'observe'." : Spelling.Hint(unknown, numeric);
            throw study.ErrorAt(
                ["sensitivity", "of"], $"The results have no column of numbers called '{unknown}'.{advice}");
        }
    }

    public void Write(Lazy<IBackend> backend, CancellationToken cancellation)
    {
        ReadPoints((estimate, point, member, value) => estimate.AddToScale(point, member, value), cancellation);
        var samples = strata.OfType<Stratum>().Select(stratum => stratum.Estimates);
        SolverNoise.Mark(run.Study, [.. quantities.Select(column => column.Wanted)], samples, backend, cancellation);
        ReadPoints((estimate, _, member, value) => estimate.AddToSums(member, value), cancellation);

        ResultColumn Copied(StoredColumn axis) =>
            new(axis.Wanted, axis.Kind, code => run.Labels.Text(code)!) { Axis = axis.Axis };
        using var table = run.CreateTable(Name,
        [
            AxisColumns.Point,
            .. axes.Select(Copied),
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
                for (var parameter = 0; parameter < sample.Names.Count; parameter++)
                {
                    var first = estimate.Sums.FirstOrder(parameter);
                    var total = estimate.Sums.Total(parameter);
                    double[] measures = [first.Value, first.Low, first.High, total.Value, total.Low, total.High];
                    double[] counts = [estimate.Sums.Count(parameter), estimate.Missing];
                    table.AppendRow([point, .. position, quantity, parameter, .. measures, .. counts]);
                }
            }
        }

        table.Commit();
    }

    /// <summary>
    /// Names are resolved as in pictures, but for resilience, which is drawn from a column and is none.
    /// </summary>
    private static string? ColumnOf(string name, List<string> columns) =>
        columns.Contains(name) ? name
        : name == Studies.Plots.PlotRequest.Resilience ? null
        : PlotColumns.Resolve(name, columns);

    /// <summary>
    /// Gives each value to its estimate, with its point and its place in its group of draws. A missing one is NaN.
    /// </summary>
    private void ReadPoints(Action<SobolEstimate, long, int, double> add, CancellationToken cancellation)
    {
        StoredColumn[] regime = run.Points.Result(Tally.Regime) is { } column ? [column] : [];
        var undecided = run.Labels.Code("undecided");
        var groupSize = SaltelliSequence.GroupSize(sample.Names.Count);
        var point = 0L;
        foreach (var batch in run.Read(run.Points, [.. quantities, .. axes, .. regime]))
        {
            cancellation.ThrowIfCancellationRequested();
            for (var row = 0; row < batch.Count; row++, point++)
            {
                // The cases are the only axis after the sample.
                var (outer, draw) = Math.DivRem(point / cases, sample.Count);
                var stratum = strata[outer * cases + point % cases] ??= NewStratum(point, batch, row);
                var member = (int)(draw % groupSize);
                var isDecided = regime.Length == 0 || batch.Columns[^1][row] != undecided;
                for (var quantity = 0; quantity < quantities.Length; quantity++)
                {
                    var value = batch.Columns[quantity][row];
                    var isKnown = isDecided && double.IsFinite(value);
                    add(stratum.Estimates[quantity], point, member, isKnown ? value : double.NaN);
                }
            }
        }
    }

    private Stratum NewStratum(long point, ColumnBatch batch, int row) => new(
        point,
        [.. batch.Columns.Skip(quantities.Length).Take(axes.Length).Select(values => values[row])],
        Array.ConvertAll(quantities, _ => new SobolEstimate(sample.Names.Count)));

    /// <summary>
    /// One combination of the other axes: its first point, their values, and each quantity's estimate.
    /// </summary>
    private sealed record Stratum(long Point, double[] Position, SobolEstimate[] Estimates);
}
