using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// The elasticity (p / y) dy/dp of each result y of a study's <c>[sensitivity]</c>, along each parameter p.
/// </summary>
internal sealed class Elasticities : IStage
{
    private readonly LazyPass pass;

    /// <param name="study">The study.</param>
    /// <param name="points">The columns so far, among which are the results and their slopes.</param>
    public Elasticities(StudyDefinition study, ResultTable points)
    {
        Columns = [.. study.Slopes.Select(request => new ResultColumn(request.ElasticityColumn))];
        pass = new LazyPass(() => Build(study, points));
    }

    public IReadOnlyList<ResultColumn> Columns { get; }

    public IEnumerable<Pass> Passes => [pass.Pass];

    public void Run(Answer answer) => pass.Run(answer.Points.All);

    private SheetPass Build(StudyDefinition study, ResultTable points)
    {
        Sym ValueOf(string name) => study.Model.Formulas.GetValueOrDefault(name) ?? study.Model.Find(name)!;
        var builder = new PassBuilder("elasticities");
        var point = new PointInputs(builder, study);
        var parameters = point.Bind([.. study.Slopes.Select(request => ValueOf(request.Along))]);
        var sheet = new SheetPassBuilder(builder);
        foreach (var (i, request) in study.Slopes.Index())
        {
            var value = sheet.Read(points[request.Column]);
            var slope = sheet.Read(points[request.SlopeColumn]);
            var elasticity = slope * parameters[i] / value;
            var isDefined = IsFinite(slope / value) & IsFinite(elasticity);
            sheet.Write(Columns[i].Field, Select(isDefined, elasticity, double.NaN));
        }

        return sheet.Map();
    }
}
