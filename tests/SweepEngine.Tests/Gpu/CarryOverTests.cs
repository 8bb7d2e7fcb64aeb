using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Choice;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Gpu;

public class CarryOverTests
{
    /// <summary>Equilibria, cycles and slow spirals, which settle after very different numbers of legs.</summary>
    private const string Enrichment = """
        analysis = "attractor"
        equations = '''
        R' = R * (1 - R / K) - C * R / (1 + R)
        C' = C * R / (1 + R) - 0.4 * C
        '''
        parameters.K = { from = 0.5, to = 4, count = 60 }
        initial = { R = 1, C = 0.5 }
        """;

    [Theory]
    [InlineData("cpu", 20)]
    [InlineData("cpu", 5)]
    [InlineData("ilgpu-cpu", 10)]
    public void APointsRowsDoNotDependOnWhichBatchesItPassedThrough(string name, int few)
    {
        var study = StudyLoader.Parse(Enrichment);
        var analysis = (IGradualAnalysis)AnalysisCatalog.Create(study);
        var all = study.Plan.Batch(0, 60);
        using var cpu = BackendSets.Open("cpu", 1);
        using var plain = cpu.CreateRunner(0, CancellationToken.None);
        var expected = analysis.Run(all, plain);
        using var backend = BackendSets.Open(name, 2);
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var rows = new Dictionary<int, double[]>();
        var carriedInAll = 0;

        Batch? last = null;
        for (var turn = 0; turn < 3; turn++)
        {
            int[] points = [.. Enumerable.Range(0, 20).Select(i => 3 * i + turn), .. last?.Left ?? []];
            last = new Batch(points, rows, last?.Progress, turn < 2 ? few : 0);
            analysis.Run(all.Pick(points), runner, last);
            carriedInAll += last.Left.Length;
        }

        Assert.InRange(carriedInAll, 2, 2 * few);
        Assert.Equal(
            Enumerable.Range(0, 60).Select(point => RowsOf(expected, point)),
            rows.OrderBy(row => row.Key).Select(row => row.Value));
    }

    private static double[] RowsOf(ResultRows[] tables, int point) =>
        [.. tables.SelectMany(table =>
            table.Columns.SelectMany(column => column[table.FirstOf(point)..table.FirstOf(point + 1)]))];

    private sealed class Batch(int[] points, Dictionary<int, double[]> rows, Sheet? carried, int few) : IHandover
    {
        public int[] Left { get; private set; } = [];

        public Sheet? Progress { get; private set; }

        public bool IsDue => true;

        public Sheet? Carried => carried;

        public bool AreFew(int unfinished) => unfinished <= Math.Max(few, 3);

        public bool ShouldCarry(int unfinished) => unfinished <= few;

        public void Give(int[] positions, ResultRows[] results)
        {
            foreach (var (index, position) in positions.Index())
            {
                rows.Add(points[position], RowsOf(results, index));
            }
        }

        public void Carry(int[] positions, Sheet progress)
        {
            Left = Array.ConvertAll(positions, position => points[position]);
            Progress = progress;
        }
    }
}
