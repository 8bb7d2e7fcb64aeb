using SweepEngine.Equations.Indexing;

namespace SweepEngine.Studies.Plots;

/// <summary>What a picture of patches can show.</summary>
internal static class ReportedFamilies
{
    /// <summary>The indexed variables whose elements all have columns, states first.</summary>
    public static IEnumerable<Family> Of(StudyDefinition study)
    {
        var states = study.Model.States.Select(state => state.Name!);
        var reported = states.Concat(study.ReportedExpressions).ToList();
        return study.Families.Values.Where(family => family.Elements.All(reported.Contains))
            .OrderBy(family => reported.IndexOf(family.Elements.First()));
    }

    /// <param name="study">The study.</param>
    /// <param name="across">The axis that the picture asks for, if any.</param>
    public static bool IsOverTime(StudyDefinition study, string? across) =>
        across is null && study.Time.Samples is { Count: > 1 };
}
