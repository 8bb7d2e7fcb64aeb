using System.Globalization;
using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Analyses;

/// <summary>A study computed in memory, for tests of the numbers rather than of their storage.</summary>
internal sealed class Computed
{
    private readonly Dictionary<string, List<ComputedRow>> tables = [];

    public Computed(string text, VectorWidth? width = null, int batchSize = 2048)
    {
        var study = StudyLoader.Parse(text);
        var analysis = AnalysisCatalog.Create(study);
        using var backend = new CpuBackend(1, width);
        using IPassRunner runner = backend.CreateRunner(0, default);
        tables = analysis.Tables.ToDictionary(table => table.Name, _ => new List<ComputedRow>());
        for (long first = 0; first < study.Plan.Count; first += batchSize)
        {
            var batch = study.Plan.Batch(first, (int)Math.Min(batchSize, study.Plan.Count - first));
            foreach (var (table, rows) in analysis.Tables.Zip(analysis.Run(batch, runner)))
            {
                for (var row = 0; row < rows.Count; row++)
                {
                    var owner = rows.Owners?[row] ?? row;
                    tables[table.Name].Add(new ComputedRow(
                        first + owner,
                        [.. study.Plan.Varied.Select(name => new ResultColumn(name)), .. table.Columns],
                        [.. batch.Columns.Select(column => column[owner]), .. rows.Columns.Select(column => column[row])]));
                }
            }
        }

        Notes = analysis.Notes;
    }

    public IEnumerable<string> Notes { get; }

    public List<ComputedRow> Points => tables["points"];

    public ComputedRow Only => Assert.Single(Points);

    public List<ComputedRow> this[string table] => tables[table];

    /// <summary>A <c>[cases]</c> section with one case for each row, which sets the given columns.</summary>
    public static string Cases(IEnumerable<ReferenceRow> rows, params string[] columns) =>
        "\n[cases]\n" + string.Join('\n', rows.Select((row, i) =>
        $"row{i} = {{ {string.Join(", ", columns.Select(column => $"{column.Replace("_0", "")} = {Number(row[column])}"))} }}"))
            + "\n";

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}

internal sealed record ComputedRow(long Point, ResultColumn[] Columns, double[] Values)
{
    /// <summary>NaN for null.</summary>
    public double this[string column] => Values[Array.FindIndex(Columns, candidate => candidate.Name == column)];

    public string Text(string column) =>
        double.IsNaN(this[column]) ? null : Columns.First(c => c.Name == column).Text((long)this[column]);

    public void AssertClose(string column, double expected, double relative, double absolute = 0) => Assert.True(
        Math.Abs(this[column] - expected) <= relative * Math.Abs(expected) + absolute,
            $"{column} should be {expected:R} in {this}");

    public void AssertText(string column, string expected) =>
        Assert.True(Text(column) == expected, $"{column} should be {expected} in {this}");

    public override string ToString() =>
        $"point {Point}: " + string.Join(
            ' ', Columns.Select((column, i) => $"{column.Name}={(column.Text is null ? Values[i] : Text(column.Name))}"));
}
