using SweepEngine.Analyses.Results;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses;

/// <summary>The columns that a study's states give rise to, going into an analysis and coming out.</summary>
internal static class StudyColumns
{
    /// <summary>The states and then the observed expressions.</summary>
    public static string[] Reported(this StudyDefinition study) =>
        [.. study.Model.States.Select(state => state.Name!), .. study.Observe];

    /// <summary>The formula of each of <see cref="Reported"/>.</summary>
    public static Sym[] ReportedFormulas(this StudyDefinition study) =>
        Array.ConvertAll(study.Reported(), name => study.Model.Find(name)!);

    /// <summary>For each of <see cref="Reported"/>, a column for each suffix.</summary>
    public static IEnumerable<ResultColumn> Columns(this StudyDefinition study, params string[] suffixes) =>
        study.Reported().SelectMany(name => suffixes.Select(suffix => new ResultColumn($"{name}_{suffix}")));

    /// <summary>The column <c>present</c>, whose code has a bit for each state that is not at 0.</summary>
    public static ResultColumn PresentColumn(this StudyDefinition study)
    {
        string Text(long mask)
        {
            var present = study.Model.States.Where((_, state) => (mask >> state & 1) != 0);
            return mask == 0 ? "none" : string.Join('+', present.Select(state => state.Name));
        }

        return new ResultColumn("present", ColumnKind.Label, Text);
    }

    public static Sym FiniteOrNull(Sym value) => Select(IsFinite(value), value, double.NaN);

    /// <summary>A status and then values, which are null if the point failed or they are not finite.</summary>
    public static Sym[] WithStatus(Sym status, IEnumerable<Sym> values) =>
        [status, .. values.Select(value => Select(Equal(status, PointStatus.Ok), FiniteOrNull(value), double.NaN))];
}
