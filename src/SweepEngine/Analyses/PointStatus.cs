using SweepEngine.Analyses.Results;

namespace SweepEngine.Analyses;

/// <summary>The codes of the <c>status</c> column.</summary>
internal static class PointStatus
{
    public const double Ok = 0;
    public const double StepLimit = 1;
    public const double NotFinite = 2;
    public const double NoConvergence = 3;
    public const double PileUp = 4;

    public static readonly ResultColumn Column =
        ResultColumn.Labels("status", "ok", "step-limit", "not-finite", "no-convergence", "pile-up");
}
