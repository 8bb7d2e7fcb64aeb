using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Slopes;

/// <summary>The slopes of the governing equilibrium, which are null unless it is stable.</summary>
internal sealed class EquilibriumSlopes : SlopeStage
{
    private readonly Field regime;
    private readonly ImplicitSlopes slopes;

    public EquilibriumSlopes(StudyDefinition study, EquilibriumAnalysis analysis)
        : base(study, analysis.Tables[0])
    {
        regime = analysis.Tables[0]["regime"];
        slopes = new ImplicitSlopes(analysis.Equilibria.Kernels.Dynamics, analysis.State, Slopes, Fields);
    }

    protected override IEnumerable<Pass> OwnPasses => [slopes.Pass];

    protected override void Differentiate(Sheet points)
    {
        points.All.Fill(Fields, double.NaN);
        slopes.Run(points.All.WhereIs(regime, EquilibriumAnalysis.Stable));
    }
}
