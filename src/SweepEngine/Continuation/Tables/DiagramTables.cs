using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Storage;

namespace SweepEngine.Continuation.Tables;

/// <summary>Writes diagrams, slice after slice, as the tables <c>branches</c>, <c>cycles</c> and <c>bifurcations</c>.</summary>
internal sealed class DiagramTables : IDisposable
{
    public const string Branches = "branches", Cycles = "cycles", Bifurcations = "bifurcations";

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
        ResultColumn branch = new("branch", ColumnKind.Integer), stability = Labels<Stability>("stability"), ends =
            Labels<Ending>("ends");
        branches = !withBranches ? null : run.CreateTable(Branches,
        [
            branch, .. place, study.PresentColumn(), stability, new("unstable_count", ColumnKind.Integer), .. study.Columns("eq"),
            new("eig_re"), new("eig_im"), ends,
        ]);
        cycles = !withCycles ? null : run.CreateTable(
            Cycles, [branch, .. place, stability, new("period"), .. study.Columns("min", "max", "mean"),
                new("multiplier"), ends]);
        bifurcations = run.CreateTable(Bifurcations,
        [
            Labels<Bifurcation>("kind"), new("curve", ColumnKind.Integer), .. place, .. study.Columns("at"), new("period"),
            Labels<Criticality>("criticality"), new("changes_stability", ColumnKind.Flag), ends,
        ]);
    }

    /// <summary>A name such as <c>FoldOfCycles</c> as tables write it: <c>fold-of-cycles</c>.</summary>
    public static string TextOf(string name) =>
        string.Concat(name.Select((letter, i) => (i > 0 && char.IsUpper(letter) ? "-" : "") + char.ToLowerInvariant(letter)));

    /// <param name="diagram">That of the next slice.</param>
    /// <param name="axesAt">The axis columns at some shares of that slice.</param>
    public void Add(Diagram diagram, Func<double[], List<double>> axesAt)
    {
        void Write(TableWriter? table, Branch branch, double[] head, Func<Solution, double[]> results)
        {
            var vertices = table is null ? [] : Thinning.Of(branch.Vertices);
            for (var i = 0; i < vertices.Count; i++)
            {
                var ends = vertices.Count == 1 ? Null : i == 0 ? (int)branch.First : i == vertices.Count - 1
                    ? (int)branch.Last
                    : Null;
                double[] row = [.. head, i, .. axesAt(vertices[i].Shares), .. results(vertices[i]), ends];
                table!.AppendRow(Array.ConvertAll(row, value => double.IsFinite(value) ? value : Null));
            }
        }

        diagram.Equilibria.ForEach(branch => Write(branches, branch, [branchCount++], OfEquilibrium));
        diagram.Cycles.ForEach(branch => Write(cycles, branch, [cycleCount++], OfCycle));
        var points = diagram.Points.OrderBy(point => point.Shares[0])
            .Select(point => new Branch([point], 0, 0) { Kind = point.Kind });
        foreach (var curve in diagram.Curves.OrderBy(curve => curve.Kind).Concat(points))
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

    private static double[] OfCycle(Solution cycle) =>
    [
        (int)cycle.Stability, cycle.Period,
            .. cycle.Mean.SelectMany((mean, i) => new[] { cycle.Minimum[i], cycle.Maximum[i], mean }),
        cycle.Leading.Magnitude,
    ];

    private static double[] OfBifurcation(Solution point) =>
        [.. point.Values, point.Period, point.Criticality is { } criticality ? (int)criticality : Null,
            point.ChangesStability ? 1 : 0];

    private double[] OfEquilibrium(Solution equilibrium)
    {
        var present = 0L;
        for (var i = 0; i < states; i++)
        {
            present |= Math.Abs(equilibrium.Values[i]) > 0 ? 1L << i : 0;
        }

        var leading = equilibrium.Leading;
        return [present, (int)equilibrium.Stability, equilibrium.UnstableCount, .. equilibrium.Values,
            leading.Real, leading.Imaginary];
    }
}
