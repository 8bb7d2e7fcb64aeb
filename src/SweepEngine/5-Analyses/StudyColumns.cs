using SweepEngine.Kernels.Passes;
using SweepEngine.Results;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses;

/// <summary>The columns that a study's states give rise to, going into an analysis and coming out.</summary>
internal static class StudyColumns
{
    /// <summary>The states and then the observed expressions.</summary>
    public static string[] Reported(this StudyDefinition study) =>
        [.. study.Model.States.Select(state => state.Name!), .. study.Observe];

    public static IEnumerable<ResultColumn> Columns(this StudyDefinition study, params string[] suffixes) =>
        study.Reported().SelectMany(name => suffixes.Select(suffix => new ResultColumn($"{name}_{suffix}")));

    /// <summary>The column <c>present</c>, whose code has a bit for each state that is not at 0.</summary>
    public static ResultColumn PresentColumn(this StudyDefinition study) => new("present", ColumnKind.Label, mask => mask == 0
        ? "none"
        : string.Join('+', study.Model.States.Where((_, state) => (mask >> state & 1) != 0).Select(state => state.Name)));

    /// <summary>Each state's initial value, given the columns that the plan varies.</summary>
    public static Feed[] InitialState(this StudyDefinition study, double[][] point)
    {
        var varied = study.Plan.Varied.ToList();
        return Array.ConvertAll(study.Model.States, state =>
            varied.IndexOf(state.Name!) is >= 0 and var column ? (Feed)point[column] : study.Plan.Fixed[state.Name!]);
    }

    /// <summary>A pass from a point and a state to the observed expressions, at time 0.</summary>
    public static Pass ObservationPass(this StudyDefinition study)
    {
        var (pass, model) = (new PassBuilder("observe"), study.Model);
        var observed = new PointInputs(pass, study).Bind([.. study.Observe.Select(name => model.Find(name)!)]);
        return pass.Map(Graph.Substitute(observed, [model.Time, .. model.States], [0, .. pass.Inputs(model.States.Length)]));
    }

    public static Sym FiniteOrNull(Sym value) => SymMath.Select(SymMath.IsFinite(value), value, double.NaN);

    /// <summary>A status and then values, which are null if the point failed or they are not finite.</summary>
    public static Sym[] WithStatus(Sym status, IEnumerable<Sym> values) =>
    [
        status,
        .. values.Select(value => SymMath.Select(SymMath.Equal(status, PointStatus.Ok), FiniteOrNull(value), double.NaN)),
    ];

    /// <summary>Nulls every value of a point that failed, and any other that is not finite.</summary>
    public static void NullFailures(double[] status, IEnumerable<double[]> columns, int count)
    {
        var anyFailed = !Repeats.AllAre(status.AsSpan(0, count), PointStatus.Ok);
        foreach (var column in columns.Where(column => anyFailed || !Extremes.Of(column.AsSpan(0, count)).AreFinite))
        {
            for (var row = 0; row < count; row++)
            {
                column[row] = status[row] == PointStatus.Ok && double.IsFinite(column[row]) ? column[row] : double.NaN;
            }
        }
    }
}
