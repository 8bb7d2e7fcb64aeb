using SweepEngine.Analyses.Attractors;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Hydra;
using SweepEngine.Analyses.Precisions;
using SweepEngine.Analyses.Slopes;
using SweepEngine.Analyses.Traits;
using SweepEngine.Analyses.Trajectories;
using SweepEngine.Dynamics;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses;

internal static class AnalysisCatalog
{
    /// <exception cref="InputException">The analysis cannot be done on this model.</exception>
    public static IAnalysis Create(StudyDefinition study) => Choose(Stocks.HeldAtZero(study));

    private static IAnalysis Choose(StudyDefinition study) => study.Analysis.Name switch
    {
        "trajectory" or "evaluate" when study.HasSlopes => new TangentSlopes(study, Choose),
        "trajectory" when SinglePrecision.IsUsed(study) =>
            new SingleFirstAnalysis(Trajectory(study, Precision.Single), Trajectory(study, Precision.Double)),
        "trajectory" => Trajectory(study, Precision.Double),
        "equilibrium" when study.HasSlopes => new EquilibriumHydra(study, new EquilibriumAnalysis(study)),
        "equilibrium" => new EquilibriumAnalysis(study),
        "attractor" => new AttractorAnalysis(study),
        "optimum" => new OptimumAnalysis(study),
        "evaluate" => new EvaluateAnalysis(study),
        _ => throw new InputException($"The analysis {study.Analysis} is not available."),
    };

    private static IAnalysis Trajectory(StudyDefinition study, Precision precision) =>
        FixedStepAnalysis.Suits(study, precision)
            ? new FixedStepAnalysis(study, precision)
            : new TrajectoryAnalysis(study, precision);
}
