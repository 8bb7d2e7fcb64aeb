using System.Globalization;
using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Analyses;

/// <summary>A study computed in memory, for tests of the numbers rather than of their storage.</summary>
internal sealed class Computed
{
    private readonly Dictionary<string, List<ComputedRow>> tables;

    /// <param name="text">The study.</param>
    /// <param name="width">Of the vectors; by default the processor's own.</param>
    /// <param name="batchSize">How many points are computed together.</param>
    /// <param name="prepare">Is given the analysis before any point is computed.</param>
    public Computed(string text, VectorWidth? width = null, int batchSize = 2048, Action<IAnalysis>? prepare = null)
    {
        var study = StudyLoader.Parse(text);
        Analysis = AnalysisCatalog.Create(study);
        prepare?.Invoke(Analysis);
        using var backend = new CpuBackend(1, width);
        using IPassRunner runner = backend.CreateRunner(0, default);
        tables = Analysis.Tables.ToDictionary(table => table.Name, _ => new List<ComputedRow>());
        var varied = study.Plan.Varied.Select(name => new ResultColumn(name));
        for (long first = 0; first < study.Plan.Count; first += batchSize)
        {
            var batch = study.Plan.Batch(first, (int)Math.Min(batchSize, study.Plan.Count - first));
            foreach (var (table, rows) in Analysis.Tables.Zip(Analysis.Run(batch, runner)))
            {
                ResultColumn[] columns = [.. varied, .. table.Columns];
                for (var row = 0; row < rows.Count; row++)
                {
                    var owner = rows.Owners?[row] ?? row;
                    var settings = batch.Columns.Select(column => column[owner]);
                    var results = rows.Columns.Select(column => column[row]);
                    tables[table.Name].Add(new ComputedRow(first + owner, columns, [.. settings, .. results]));
                }
            }
        }
    }

    public IAnalysis Analysis { get; }

    public IEnumerable<string> Notes => Analysis.Notes;

    public List<ComputedRow> Points => tables["points"];

    public ComputedRow Only => Assert.Single(Points);

    public List<ComputedRow> this[string table] => tables[table];

    /// <summary>A <c>[cases]</c> section with one case for each row, which sets the given columns.</summary>
    public static string Cases(IEnumerable<ReferenceRow> rows, params string[] columns)
    {
        string Settings(ReferenceRow row) =>
            string.Join(", ", columns.Select(column => $"{column.Replace("_0", "")} = {Number(row[column])}"));
        return $"\n[cases]\n{string.Concat(rows.Select((row, i) => $"row{i} = {{ {Settings(row)} }}\n"))}";
    }

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}

internal sealed record ComputedRow(long Point, ResultColumn[] Columns, double[] Values)
{
    /// <summary>NaN for null.</summary>
    public double this[string column] => Values[Array.FindIndex(Columns, candidate => candidate.Name == column)];

    public string Text(string column) =>
        double.IsNaN(this[column]) ? null : Columns.First(c => c.Name == column).Text((long)this[column]);

    public void AssertClose(string column, double expected, double relative, double absolute = 0)
    {
        var isClose = Math.Abs(this[column] - expected) <= relative * Math.Abs(expected) + absolute;
        Assert.True(isClose, $"{column} should be {expected:R} in {this}");
    }

    public void AssertText(string column, string expected) =>
        Assert.True(Text(column) == expected, $"{column} should be {expected} in {this}");

    public override string ToString()
    {
        var cells = Columns.Select((column, i) =>
            $"{column.Name}={(column.Text is null ? Computed.Number(Values[i]) : Text(column.Name))}");
        return $"point {Point}: {string.Join(' ', cells)}";
    }
}
