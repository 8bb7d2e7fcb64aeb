using SweepEngine.Studies;

namespace SweepEngine.Analyses;

internal static class AnalysisCatalog
{
    /// <exception cref="InputException">The analysis cannot be done on this model.</exception>
    public static IAnalysis Create(StudyDefinition study) => study.Analysis switch
    {
        _ => throw new InputException($"The analysis {study.Analysis} is not available."),
    };
}
