using SweepEngine.Analyses;
using SweepEngine.Continuation.Tables;
using SweepEngine.Contours;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Summaries;

namespace SweepEngine.Runs;

/// <summary>The tables that are made from a whole run's points, before its pictures.</summary>
internal static class DerivedTables
{
    public static readonly string[] Names =
    [
        ContourTable.Name, EffectsTable.Name, SensitivityTable.Name,
        DiagramTables.Branches, DiagramTables.Cycles, DiagramTables.Bifurcations,
    ];

    /// <summary>Runs before any point is computed.</summary>
    /// <exception cref="InputException">The study asks for something that its analysis cannot give.</exception>
    public static void Check(StudyDefinition study, IAnalysis analysis)
    {
        ContourTable.Check(study, analysis);
        SensitivityTable.Check(study, analysis.Tables[0]);
    }

    /// <summary>Writes the study's tables with <see cref="StoredRun.CreateTable"/>.</summary>
    /// <param name="run">A run with all its points.</param>
    /// <param name="analysis">The analysis that computed them.</param>
    /// <param name="backend">Opened when first asked for.</param>
    /// <param name="pointsOnly">The user asked for no contours.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static void Write(
        StoredRun run, IAnalysis analysis, Lazy<IBackend> backend, bool pointsOnly, CancellationToken cancellation)
    {
        if (run.Study.Effects is { } effects)
        {
            EffectsTable.Write(run, effects, cancellation);
        }

        if (run.Study.Sensitivity is { BySobol: true })
        {
            new SensitivityTable(run).Write(cancellation);
        }

        if (!pointsOnly)
        {
            ContourTable.Write(run, analysis, backend, cancellation);
        }
    }
}
