using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Continuation.Slices;
using SweepEngine.Storage;

namespace SweepEngine.Continuation.Tables;

/// <summary>Writes diagrams, slice after slice, as <c>branches</c>, <c>cycles</c> and <c>bifurcations</c>.</summary>
internal sealed class DiagramTables : IDisposable
{
    public const string Branches = "branches";
    public const string Cycles = "cycles";
    public const string Bifurcations = "bifurcations";

    private const double Null = double.NaN;

    private readonly TableWriter? branches;
    private readonly TableWriter? cycles;
    private readonly TableWriter bifurcations;
    private readonly int states;
    private long branchCount;
    private long cycleCount;
    private long curveCount;

    public DiagramTables(StoredRun run, bool withBranches, bool withCycles)
    {
        var study = run.Study;
        states = study.Model.States.Length;
        ResultColumn[] place = [new("vertex", ColumnKind.Integer), .. AxisColumns.Of(study)];
        var branch = new ResultColumn("branch", ColumnKind.Integer);
        var stability = Labels<Stability>("stability");
        var ends = Labels<Ending>("ends");
        if (withBranches)
        {
            branches = run.CreateTable(Branches,
            [
                branch, .. place, study.PresentColumn(), stability, new("unstable_count", ColumnKind.Integer),
                .. study.Columns("eq"), new("eig_re"), new("eig_im"), ends,
            ]);
        }

        if (withCycles)
        {
            cycles = run.CreateTable(Cycles,
            [
                branch, .. place, stability, new("period"), .. study.Columns("min", "max", "mean"),
                new("multiplier"), ends,
            ]);
        }

        bifurcations = run.CreateTable(Bifurcations,
        [
            Labels<Bifurcation>("kind"), new("curve", ColumnKind.Integer), .. place, .. study.Columns("at"),
            new("period"), Labels<Criticality>("criticality"), new("changes_stability", ColumnKind.Flag), ends,
        ]);
    }

    /// <summary>A name such as <c>FoldOfCycles</c> as tables write it: <c>fold-of-cycles</c>.</summary>
    public static string TextOf(string name)
    {
        string Hyphen(int i) => i > 0 && char.IsUpper(name[i]) ? "-" : "";
        return string.Concat(name.Select((letter, i) => Hyphen(i) + char.ToLowerInvariant(letter)));
    }

    /// <param name="diagram">That of the next slice.</param>
    /// <param name="axesAt">The axis columns at some parameters of that slice.</param>
    public void Add(Diagram diagram, Func<double[], List<double>> axesAt)
    {
        void Write(TableWriter? table, Branch branch, double[] head, Func<Solution, double[]> results)
        {
            if (table is null)
            {
                return;
            }

            var vertices = BranchSimplification.Of(branch.Vertices);
            for (var i = 0; i < vertices.Count; i++)
            {
                var ends = EndsColumn(branch, i, vertices.Count);
                double[] row = [.. head, i, .. axesAt(vertices[i].Parameters), .. results(vertices[i]), ends];
                table.AppendRow(Array.ConvertAll(row, value => double.IsFinite(value) ? value : Null));
            }
        }

        diagram.Equilibria.ForEach(branch => Write(branches, branch, [branchCount++], OfEquilibrium));
        diagram.Cycles.ForEach(branch => Write(cycles, branch, [cycleCount++], OfCycle));
        foreach (var curve in diagram.Curves.OrderBy(curve => curve.Kind).Concat(Branch.OfPoints(diagram.Points)))
        {
            Write(bifurcations, curve, [(int)curve.Kind!, curveCount++], OfBifurcation);
        }
    }

    public void Commit()
    {
        branches?.Commit();
        cycles?.Commit();
        bifurcations.Commit();
    }

    public void Dispose()
    {
        branches?.Dispose();
        cycles?.Dispose();
        bifurcations.Dispose();
    }

    private static ResultColumn Labels<T>(string name)
        where T : struct, Enum => ResultColumn.Labels(name, Array.ConvertAll(Enum.GetNames<T>(), TextOf));

    private static double EndsColumn(Branch branch, int vertex, int count) =>
        count == 1 ? Null
        : vertex == 0 ? (int)branch.First
        : vertex == count - 1 ? (int)branch.Last
        : Null;

    private static double[] OfCycle(Solution cycle)
    {
        var statistics = cycle.Mean.SelectMany((mean, i) => new[] { cycle.Minimum[i], cycle.Maximum[i], mean });
        return [(int)cycle.Stability, cycle.Period, .. statistics, cycle.Leading.Magnitude];
    }

    private static double[] OfBifurcation(Solution point)
    {
        var criticality = point.Criticality is { } known ? (int)known : Null;
        return [.. point.Values, point.Period, criticality, point.ChangesStability ? 1 : 0];
    }

    private double[] OfEquilibrium(Solution equilibrium)
    {
        var present = StateSet.Where(states, i => Math.Abs(equilibrium.Values[i]) > 0);
        return
        [
            present, (int)equilibrium.Stability, equilibrium.UnstableCount, .. equilibrium.Values,
            equilibrium.Leading.Real, equilibrium.Leading.Imaginary,
        ];
    }
}
