using SweepEngine.Analyses.Hydra;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// The hydra columns of the attractor analysis: slopes of the long-run mean, on stable equilibria and on cycles.
/// </summary>
internal sealed class AttractorHydra
{
    private readonly AttractorFields result;
    private readonly HydraColumns columns;
    private readonly EquilibriumSlopes atRest;
    private readonly CycleSlopes onCycles;
    private readonly Field[] slopes;

    public AttractorHydra(AttractorKernels kernels)
    {
        (result, columns) = (kernels.Result, new HydraColumns(kernels.Study));
        atRest = new EquilibriumSlopes(kernels.Equilibria, columns.Slopes);
        slopes = columns.Values;
        onCycles = new CycleSlopes(kernels, columns.Slopes, slopes);
    }

    public IEnumerable<Pass> Passes => [atRest.Pass, .. onCycles.Passes, .. columns.Passes];

    public ResultTable AddTo(ResultTable points) => columns.AddTo(points);

    public ResultRows AddTo(ResultRows points, Sheet reached)
    {
        reached.All.Fill(slopes, double.NaN);
        var resting = reached.All.WhereIs(result.Regime, Regime.Equilibrium)
            .WhereWithin(result.Lyapunov, double.NegativeInfinity, -double.Epsilon);
        if (onCycles.FirstRegime == Regime.Cycle)
        {
            atRest.Run(resting, result.State, slopes);
        }

        onCycles.Run(reached.All.WhereWithin(result.Regime, onCycles.FirstRegime, Regime.Cycle));
        return columns.AddTo(points, reached.All);
    }
}
