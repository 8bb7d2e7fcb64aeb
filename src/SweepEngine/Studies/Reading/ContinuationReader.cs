using SweepEngine.Input;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>Reads <c>[continuation]</c>.</summary>
internal static class ContinuationReader
{
    /// <summary>Whether to follow cycles, or null to leave that to the analysis.</summary>
    public static bool? Read(StudyDraft draft, AnalysisDescription? analysis, Plan? plan, Problems problems)
    {
        var section = draft.Open("continuation", problems);
        var cycles = section.Flag("cycles");
        var ranges = plan?.Axes.Count(axis => axis is RangeAxis { Count: > 1 });
        if (cycles is true && (analysis?.Takes("continuation") is false || ranges is 0 or > 2))
        {
            var takers = AnalysisDescriptions.List(other => other.Takes("continuation"));
            problems.Warn(section.PlaceOf("cycles"),
                $"'cycles' has no effect here. They are followed for {takers}, over one range or two.");
        }

        return cycles;
    }
}
