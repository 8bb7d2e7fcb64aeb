using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The equilibrium analysis with hydra columns, which are null unless the equilibrium is stable.</summary>
internal sealed class EquilibriumHydra : IAnalysis
{
    private readonly HydraColumns columns;
    private readonly EquilibriumSlopes slopes;

    public EquilibriumHydra(StudyDefinition study, EquilibriumAnalysis equilibria)
    {
        (Equilibria, columns) = (equilibria, new HydraColumns(study));
        slopes = new EquilibriumSlopes(equilibria.Search.Kernels, columns.Slopes);
        Tables = [columns.AddTo(equilibria.Tables[0]), .. equilibria.Tables.Skip(1)];
    }

    public EquilibriumAnalysis Equilibria { get; }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => [.. Equilibria.Passes, slopes.Pass, .. columns.Passes];

    public IEnumerable<string> Warnings => Equilibria.Warnings;

    public IEnumerable<string> Notes => Equilibria.Notes;

    public void Survey(IPassRunner runner) => Equilibria.Survey(runner);

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var set = Equilibria.Search.NewSet(batch, runner);
        var (tables, points) = (Equilibria.Run(set), set.Sheet.All);
        points.Fill(columns.Values, double.NaN);
        var stable = points.WhereIs(Equilibria.Report.Regime, EquilibriumAnalysis.Stable);
        slopes.Run(stable, Equilibria.Search.Kernels.Fields.Solution, columns.Values);
        return [columns.AddTo(tables[0], points), .. tables[1..]];
    }
}
