using SweepEngine.Equations.Indexing;

namespace SweepEngine.Studies.Plots;

/// <summary>What a picture of patches or of a lattice can show.</summary>
internal static class ReportedFamilies
{
    /// <summary>The indexed variables whose elements all have columns, states first.</summary>
    public static IEnumerable<Family> Of(StudyDefinition study)
    {
        var states = study.Model.States.Select(state => state.Name!);
        var places = states.Union(study.ReportedExpressions).Index().ToDictionary(one => one.Item, one => one.Index);
        return study.Families.Values.Where(family => family.Elements.All(places.ContainsKey))
            .OrderBy(family => places[family.Elements.First()]);
    }

    /// <summary>Those with two indices.</summary>
    public static IEnumerable<Family> Lattices(StudyDefinition study) =>
        Of(study).Where(family => family.Shape.Length == 2);

    /// <param name="study">The study.</param>
    /// <param name="across">The axis that the picture asks for, if any.</param>
    public static bool IsOverTime(StudyDefinition study, string? across) =>
        across is null && study.Time.Samples is { Count: > 1 };
}
