using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Traits;
using SweepEngine.Analyses.Trajectories;
using SweepEngine.Studies;

namespace SweepEngine.Analyses;

internal static class AnalysisCatalog
{
    /// <exception cref="InputException">The analysis cannot be done on this model.</exception>
    public static IAnalysis Create(StudyDefinition study) => study.Analysis switch
    {
        AnalysisKind.Trajectory when FixedStepAnalysis.Suits(study) => new FixedStepAnalysis(study),
        AnalysisKind.Trajectory => new TrajectoryAnalysis(study),
        AnalysisKind.Equilibrium => new EquilibriumAnalysis(study),
        AnalysisKind.Optimum => new OptimumAnalysis(study),
        AnalysisKind.Evaluate => new EvaluateAnalysis(study),
        _ => throw new InputException($"The analysis {study.Analysis} is not available."),
    };
}
