using SweepEngine.Analyses.Attractors;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Slopes;

/// <summary>The slopes of the long-run mean, on stable equilibria and on cycles. Elsewhere they are null.</summary>
internal sealed class AttractorSlopes : SlopeStage
{
    private readonly AttractorFields attractor;
    private readonly ImplicitSlopes atRest;
    private readonly CycleSlopes onCycles;

    public AttractorSlopes(StudyDefinition study, AttractorAnalysis analysis)
        : base(study, analysis.Tables[0])
    {
        attractor = analysis.Kernels.Result;
        atRest = new ImplicitSlopes(ModelDynamics.Of(study), attractor.State, Slopes, Fields);
        onCycles = new CycleSlopes(analysis.Kernels, Slopes, Fields);
    }

    protected override IEnumerable<Pass> OwnPasses => [atRest.Pass, .. onCycles.Passes];

    protected override void Differentiate(Sheet points)
    {
        points.All.Fill(Fields, double.NaN);
        if (onCycles.FirstRegime == Regime.Cycle)
        {
            var resting = points.All.WhereIs(attractor.Regime, Regime.Equilibrium);
            atRest.Run(resting.WhereWithin(attractor.Lyapunov, double.NegativeInfinity, -double.Epsilon));
        }

        onCycles.Run(points.All.WhereWithin(attractor.Regime, onCycles.FirstRegime, Regime.Cycle));
    }
}
