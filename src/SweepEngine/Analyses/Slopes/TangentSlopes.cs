using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// The slopes of a trajectory or an evaluation, by forward sensitivity analysis. For each parameter the model is solved
/// again together with its tangent equations, so the study's own columns are the same with slopes as without.
/// </summary>
internal sealed class TangentSlopes : SlopeStage
{
    private readonly List<TangentAnalysis> tangents = [];

    /// <param name="study">The study.</param>
    /// <param name="points">The columns of its analysis.</param>
    /// <param name="create">Makes the analysis of a <see cref="TangentStudy"/>.</param>
    public TangentSlopes(StudyDefinition study, ResultTable points, Func<StudyDefinition, IAnalysis> create)
        : base(study, points)
    {
        foreach (var requests in study.Slopes.GroupBy(request => request.Along))
        {
            var analysis = create(TangentStudy.Along(study, requests.Key));
            Field[] found = [.. requests.Select(request => analysis.Tables[0][TangentStudy.ColumnOf(request)])];
            tangents.Add(new TangentAnalysis(analysis, found, [.. requests.Select(FieldOf)]));
        }
    }

    protected override IEnumerable<Pass> OwnPasses => tangents.SelectMany(tangent => tangent.Analysis.Passes);

    protected override void Differentiate(Sheet points)
    {
        foreach (var (analysis, found, slopes) in tangents)
        {
            using var copy = points.All.Spread(1);
            using var answer = analysis.Compute(copy);
            answer.Points.All.Return(found, slopes);
        }
    }

    /// <summary>
    /// The analysis along one parameter, the fields in which it leaves the slopes, and where those belong.
    /// </summary>
    private sealed record TangentAnalysis(IAnalysis Analysis, Field[] Found, Field[] Slopes);
}
