using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Planning;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Reading;

/// <summary>A stored run, with what every picture needs to know of it.</summary>
internal sealed class Source(StoredRun run, CancellationToken cancellation)
{
    public StoredRun Run => run;

    public StudyDefinition Study => run.Study;

    public IReadOnlyList<Dimension> Dimensions { get; } =
        [.. run.Study.Plan.Axes.Select((_, index) => new Dimension(run.Study, index))];

    public Census Census => field ??= new(
        new StoredTables(run, cancellation),
        Study,
        new OutcomeColours(),
        Study.Analysis.IsSteadyState && Study.Plan.Axes.All(axis => axis.IsAtHand)
            ? new AlternativeEquilibria(this) : null);

    /// <summary>
    /// The states and observed expressions that have columns. Of many indexed states, a summary says more, and is first.
    /// </summary>
    public IEnumerable<string> Variables => Study.Analysis.ReportsEveryExpression
        ? run.Points.Columns.Where(column => column.Axis is null && column.Wanted.EndsWith("_value", StringComparison.Ordinal))
            .Select(column => column.Wanted[..^"_value".Length])
        : Study.Families.Count > 0 && Study.Model.States.Length > Kinds.Picture.DefaultVariables
            ? Study.Observe.Union(Study.Model.States.Select(state => state.Name!))
        : Study.Model.States.Select(state => state.Name!).Union(Study.Observe);

    /// <summary>The values that the plan gives a point.</summary>
    public double[] ColumnsAt(long point) => Array.ConvertAll(Study.Plan.Batch(point, 1).Columns, column => column[0]);

    /// <summary>Asks the model for what no table holds.</summary>
    public List<FoundEquilibrium>[] Search(EquilibriumSearch search, PointBatch batch)
    {
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, cancellation);
        return search.Find(batch, runner);
    }

    public Dimension Of(Axis axis) => Dimensions.First(dimension => dimension.Axis == axis);

    public Dimension? Across(PlotRequest request) => PlotAxes.Across(Study.Plan, request) is { } axis ? Of(axis) : null;

    public Quantity Find(string name, string? regime = null, StoredTable? table = null)
    {
        table ??= run.Points;
        if (name == PlotRequest.Richness && table.Result("present") is not null && !Study.Observe.Contains(name)
            && Study.Model.States.All(state => state.Name != name))
        {
            var words = Study.Labels.GetValueOrDefault(name, "States present");
            return new Quantity(name, PresentCounts.Column, words, words, 1, regime);
        }

        var wanted = PlotColumns.Resolve(name, table.Columns.Where(column => column.Axis is null).Select(column => column.Wanted))
            ?? throw new InputException($"The results in {run.Folder} have no column for '{name}' to draw.");
        var isResilience = name == PlotRequest.Resilience && wanted == "eig_re";
        var label = Wording.Column(Study, isResilience ? name : wanted);
        var legend = wanted == name || isResilience ? label : Wording.Variable(Study, name);
        return new Quantity(name, table.Result(wanted)!, label, legend, isResilience ? -1 : 1, isResilience ? "stable" : regime);
    }

    public IEnumerable<ColumnBatch> Read(StoredTable table, params IReadOnlyList<StoredColumn> columns)
    {
        foreach (var batch in run.Read(table, columns))
        {
            cancellation.ThrowIfCancellationRequested();
            yield return batch;
        }
    }

    /// <summary>Reads a table of the analysis, with the point first, and lists the rows whose points are decided.</summary>
    public IEnumerable<(ColumnBatch Batch, IEnumerable<int> Rows)> ReadSettled(
        StoredTable table, params IReadOnlyList<StoredColumn> columns)
    {
        var undecided = run.Labels.Code(PointOutcome.Undecided);
        foreach (var (part, batch) in Read(table, [table.Find("point")!, .. columns]).Index())
        {
            var regimes = Census.Has(PointOutcome.Undecided) ? run.ReadPart(run.Points, part, [Census.Columns[1]]).Columns[0] : null;
            var first = (long)part * run.Manifest.Layout.PartPoints;
            bool IsDecided(int row) => regimes?[(long)batch[0][row] - first] != undecided;
            yield return (batch, Enumerable.Range(0, batch.Count).Where(IsDecided));
        }
    }

    /// <summary>Reads <c>points</c> once for all the readers.</summary>
    public void Scan(IReadOnlyList<IPointReader> readers)
    {
        var wanted = readers.SelectMany(reader => reader.Columns).ToList();
        StoredColumn[] columns = [.. Census.Columns.Union(wanted).Except([PresentCounts.Column])];
        var (first, outcomes) = (0L, Array.Empty<byte>());
        foreach (var (part, batch) in Read(run.Points, columns).Index())
        {
            outcomes = outcomes.Length >= batch.Count ? outcomes : new byte[batch.Count];
            Census.Classify(part, batch, outcomes);
            var values = columns.Zip(batch.Columns).ToDictionary();
            if (wanted.Contains(PresentCounts.Column))
            {
                values[PresentCounts.Column] =
                    PresentCounts.Of(values[run.Points.Result("present")!].AsSpan(0, batch.Count), run.Labels);
            }

            var rows = new PointRows(first, batch.Count, outcomes, values);
            Parallel.ForEach(readers, reader => reader.Add(rows));
            first += batch.Count;
        }
    }
}
