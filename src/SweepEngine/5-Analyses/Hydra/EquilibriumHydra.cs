using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The equilibrium analysis with hydra columns, which are null unless the equilibrium is stable.</summary>
internal sealed class EquilibriumHydra : IAnalysis
{
    private readonly StudyDefinition study;
    private readonly HydraColumns columns;
    private readonly EquilibriumSlopes slopes;

    public EquilibriumHydra(StudyDefinition study, EquilibriumAnalysis equilibria)
    {
        (this.study, Equilibria, columns) = (study, equilibria, new HydraColumns(study.Hydra));
        var kernels = equilibria.Search.Kernels;
        slopes = new EquilibriumSlopes(study, columns.Slopes, kernels.Community, kernels.Laws);
        Tables = [columns.AddTo(equilibria.Tables[0])];
    }

    public EquilibriumAnalysis Equilibria { get; }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => Equilibria.Passes.Append(slopes.Pass);

    public IEnumerable<string> Warnings => Equilibria.Warnings;

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var points = Equilibria.Run(batch, runner)[0];
        var regime = points.Columns[Tables[0].IndexOf("regime")];
        var state = Array.ConvertAll(study.Model.States, variable => points.Columns[Tables[0].IndexOf($"{variable.Name}_eq")]);
        var stable = Rows.First(batch.Count).Where(row => regime[row] == EquilibriumAnalysis.Stable);
        return [columns.AddTo(points, slopes.Run(batch, state, stable, runner))];
    }
}
