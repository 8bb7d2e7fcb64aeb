using SweepEngine.Analyses.Attractors;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The attractor analysis with hydra columns: slopes of the long-run mean, on stable equilibria and on cycles.</summary>
internal sealed class AttractorHydra : IAnalysis
{
    private readonly StudyDefinition study;
    private readonly AttractorAnalysis attractors;
    private readonly HydraColumns columns;
    private readonly EquilibriumSlopes atRest;
    private readonly CycleSlopes onCycles;

    public AttractorHydra(StudyDefinition study, AttractorAnalysis attractors)
    {
        (this.study, this.attractors, columns) = (study, attractors, new HydraColumns(study.Hydra));
        var equilibria = attractors.Search.Kernels.Equilibria;
        atRest = new EquilibriumSlopes(study, columns.Slopes, equilibria.Community, equilibria.Laws);
        onCycles = new CycleSlopes(study, columns.Slopes);
        Tables = [columns.AddTo(attractors.Tables[0]), .. attractors.Tables.Skip(1)];
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => attractors.Passes.Append(atRest.Pass).Concat(onCycles.Passes);

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var reached = attractors.Search.Run(batch.Count, batch.Columns, study.InitialState(batch.Columns), runner);
        var state = LoopVariables.Each(study.Model.States.Length, i => Array.ConvertAll(reached, attractor => attractor.Mean[i]));
        var resting = Rows.First(batch.Count).Where(row => reached[row] is { Regime: Regime.Equilibrium, Lyapunov: < 0 });
        var slopes = atRest.Run(batch, state, resting, runner);
        onCycles.Run(batch, reached, slopes, runner);

        var tables = attractors.Report(batch, runner, reached);
        return [columns.AddTo(tables[0], slopes), .. tables[1..]];
    }
}
